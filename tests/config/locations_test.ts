import assert from "node:assert/strict";
import {
  defaultBinPath,
  defaultProgramsPath,
  locateProjectFile,
  locateRoots,
} from "../../src/project/config/locations.ts";

const host = (os, directory, variables) => ({ os, directory, variable: (name) => variables[name] });
const unix = (variables) => host("linux", "/a/b", { HOME: "/h", ...variables });
const windows = (variables) => host("windows", "C:\\a", { APPDATA: "C:\\R", ...variables });

Deno.test("the Stack root follows the flag, STACK_ROOT, STACK_XDG and the default, in that order", () => {
  const cases = [
    [unix({ STACK_ROOT: "/r" }), "x", "/a/b/x", "/a/b/x/config.yaml"],
    [unix({ STACK_ROOT: "/r/", STACK_XDG: "1" }), undefined, "/r", "/r/config.yaml"],
    [unix({ STACK_XDG: "1" }), undefined, "/h/.local/share/stack", "/h/.config/stack/config.yaml"],
    [
      unix({ STACK_XDG: "1", XDG_DATA_HOME: "/d", XDG_CONFIG_HOME: "/c" }),
      undefined,
      "/d/stack",
      "/c/stack/config.yaml",
    ],
    [unix({ STACK_XDG: "", STACK_CONFIG: "/c.yaml" }), undefined, "/h/.stack", "/c.yaml"],
    [windows(), undefined, "C:\\R\\stack", "C:\\R\\stack\\config.yaml"],
    [windows({ STACK_XDG: "1" }), undefined, "C:\\R\\stack", "C:\\R\\stack\\config.yaml"],
  ];
  for (const [where, flag, ...expected] of cases) {
    const { stackRoot, userConfigFile } = locateRoots(where, flag);
    assert.deepEqual([stackRoot, userConfigFile], expected);
  }
  assert.throws(() => locateRoots(unix({ STACK_ROOT: "r" })), /not an absolute path/);
  assert.throws(() => locateRoots(unix({ HOME: undefined })), /`HOME` is not set/);
});

Deno.test("Windows has its own places for programs and no system file", () => {
  assert.equal(locateRoots(unix()).systemConfigFile, "/etc/stack/config.yaml");
  assert.equal(locateRoots(windows()).systemConfigFile, undefined);
  assert.equal(defaultProgramsPath(unix({ LOCALAPPDATA: "/l" }), "/r"), "/r/programs");
  assert.equal(
    defaultProgramsPath(windows({ LOCALAPPDATA: "C:\\L" }), "C:\\r"),
    "C:\\L\\Programs\\stack",
  );
  assert.equal(defaultBinPath(unix()), "/h/.local/bin");
  assert.equal(defaultBinPath(windows()), "C:\\R\\local\\bin");
});

Deno.test("the project file follows the flag, STACK_YAML and the nearest ancestor, in that order", () => {
  const isFile = (path) => ["/a/stack.yaml", "/stack.yaml"].includes(path);
  assert.equal(locateProjectFile(unix({ STACK_YAML: "v.yaml" }), "f.yaml", isFile), "/a/b/f.yaml");
  assert.equal(locateProjectFile(unix({ STACK_YAML: "v.yaml" }), undefined, isFile), "/a/b/v.yaml");
  assert.equal(locateProjectFile(unix(), undefined, isFile), "/a/stack.yaml");
  assert.equal(locateProjectFile(windows(), undefined, isFile), undefined);
});
