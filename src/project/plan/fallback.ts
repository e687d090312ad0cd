/** What the direct path does not fully understand, and so leaves to the package's Setup program. */

import type { Component, Package } from "../../haskell/cabal/description.ts";
import { componentName } from "./names.ts";
import { optionForSetup } from "./program_options.ts";

/** The reason to use the Setup program for these components of a package, if there is one. */
export function fallbackReason(
  owner: Package,
  components: readonly Component[],
  configureOptions: readonly string[],
): string | undefined {
  if (owner.buildType !== "Simple") return `its build type is \`${owner.buildType}\``;
  const option = optionForSetup(configureOptions);
  if (option) return `it has \`${option}\` among its \`configure-options\``;
  for (const component of components) {
    const feature = unsupportedFeature(component);
    if (feature) return `\`${componentName(owner, component)}\` ${feature}`;
  }
  return undefined;
}

function unsupportedFeature(component: Component): string | undefined {
  const { kind, type, signatures, unmodelledFields: [field] } = component;
  if (kind === "foreign-library") return "is a foreign library";
  if (signatures.length > 0) return "has Backpack signatures";
  if (type !== undefined && type !== "exitcode-stdio-1.0") return `has the type \`${type}\``;
  return field && `uses \`${field}\``;
}
