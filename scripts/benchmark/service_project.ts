/**
 * A web shop over aeson, warp and hspec, with splices in both of its packages. Those libraries come
 * from GHC's own database, where every tool finds the same ones and none has to build them.
 */

import type { Files } from "../support/files.ts";
import { CHECKED, type Edits, LISTENING, PROGRAM, type Project, projectFiles } from "./project.ts";

const RECORDS =
  "Address Basket Coupon Customer Delivery Invoice Payment Product Refund Review Stock Supplier"
    .split(" ");
/** The quantity of each record that is priced. */
const QUANTITY = 3;

export function serviceProject(ghcVersion: string): Project {
  const sources = ["-icore/src", "-iweb/src"];
  const server = ["web/app/Main.hs", ...sources];
  return {
    files: (edits) => ({
      ...projectFiles(["core", "web"], ghcVersion),
      ...coreFiles(edits),
      ...webFiles(edits),
    }),
    expectedOutput: (edits) => `edit ${edits.main}: ${total(edits)}\n`,
    sources: [...server, "-threaded"],
    size: { packages: 2, modules: 2 * RECORDS.length + 4 },
    loops: {
      value: total,
      suite: { targets: ["web:test:spec"], sources: ["web/test/Main.hs", ...sources] },
      server: { targets: [`web:exe:${PROGRAM}`], sources: server, command: [PROGRAM, "serve"] },
    },
  };
}

function total(edits: Edits): number {
  return RECORDS.length * (100 * QUANTITY + edits.body + 1000 * edits.interface);
}

function library(name: string, modules: readonly string[], dependencies: string): string {
  return `cabal-version: 2.4
name: ${name}
version: 0.1

library
  hs-source-dirs: src
  default-language: Haskell2010
  build-depends: ${dependencies}
  exposed-modules: ${modules.join(", ")}
`;
}

function coreFiles(edits: Edits): Files {
  const modules = ["Json", "Pricing", ...RECORDS].map((name) => `Shop.${name}`);
  const added = Array.from({ length: edits.interface }, (_, index) => `fee${index}`);
  return {
    "core/core.cabal": library("core", modules, "base, aeson, template-haskell, text"),
    "core/src/Shop/Json.hs": `module Shop.Json (deriveRecord) where

import Data.Aeson (camelTo2)
import Data.Aeson.TH
import Language.Haskell.TH

deriveRecord :: Name -> Q [Dec]
deriveRecord name = deriveJSON defaultOptions { fieldLabelModifier = label } name
  where label = camelTo2 '_' . drop (length (nameBase name))
`,
    "core/src/Shop/Pricing.hs": `module Shop.Pricing where

import Shop.Product

price :: Product -> Int -> Int
price item quantity = ${["productCents item * quantity", edits.body, ...added].join(" + ")}
{-# NOINLINE price #-}
${added.map((name) => `\n${name} :: Int\n${name} = 1000\n`).join("")}
standard :: Product
standard = exampleProduct ${edits.isBroken ? "True" : 100}
`,
    ...eachRecord((name) => `core/src/Shop/${name}.hs`, recordSource),
  };
}

function recordSource(name: string): string {
  const field = name.toLowerCase();
  return `{-# LANGUAGE OverloadedStrings, TemplateHaskell #-}
module Shop.${name} where

import Data.Text (Text)
import Shop.Json

data ${name} = ${name} { ${field}Name :: Text, ${field}Cents :: Int, ${field}Note :: Maybe Text }
  deriving (Eq, Show)

deriveRecord ''${name}

example${name} :: Int -> ${name}
example${name} cents = ${name} "${field}" cents Nothing
`;
}

function webFiles(edits: Edits): Files {
  const modules = ["Reply", "Routes", ...RECORDS].map((name) => `Web.${name}`);
  const handlers = RECORDS.map((name) => `("${name.toLowerCase()}", handle${name})`);
  const imports = (prefix: string) => RECORDS.map((name) => `import ${prefix}.${name}\n`).join("");
  const checks = RECORDS.map((name) =>
    `    describe "${name}" $ do
      it "survives JSON" $ decode (encode (example${name} 1)) \`shouldBe\` Just (example${name} 1)
      it "has a price" $ replyCents (handle${name} 1) \`shouldSatisfy\` (> 0)\n`
  );
  return {
    "web/web.cabal": `${library("web", modules, "base, aeson, core, http-types, text, wai")}
executable ${PROGRAM}
  hs-source-dirs: app
  main-is: Main.hs
  default-language: Haskell2010
  ghc-options: -threaded
  build-depends: base, warp, web

test-suite spec
  type: exitcode-stdio-1.0
  hs-source-dirs: test
  main-is: Main.hs
  default-language: Haskell2010
  build-depends: base, aeson, core, hspec, web
`,
    "web/src/Web/Reply.hs": `{-# LANGUAGE TemplateHaskell #-}
module Web.Reply where

import Data.Aeson (Value)
import Shop.Json

data Reply = Reply { replyRecord :: Value, replyCents :: Int }

deriveRecord ''Reply
`,
    ...eachRecord((name) => `web/src/Web/${name}.hs`, handlerSource),
    "web/src/Web/Routes.hs": `{-# LANGUAGE OverloadedStrings #-}
module Web.Routes (application, total) where

import Data.Aeson (encode)
import Data.Text (Text)
import Network.HTTP.Types (ok200)
import Network.Wai
import Web.Reply
${imports("Web")}
handlers :: [(Text, Int -> Reply)]
handlers = [${handlers.join(", ")}]

total :: Int
total = sum [replyCents (handle ${QUANTITY}) | (_, handle) <- handlers]

application :: Application
application request respond = respond . responseLBS ok200 [] $ case pathInfo request of
  [name] | Just handle <- lookup name handlers -> encode (handle 1)
  _ -> encode total
`,
    "web/app/Main.hs": `module Main (main) where

import Network.Wai.Handler.Warp
import System.Environment (getArgs)
import System.IO (hFlush, stdout)
import Web.Routes

main :: IO ()
main = getArgs >>= \\arguments -> case arguments of
  [] -> putStrLn ("edit ${edits.main}: " ++ show total)
  _ -> do
    (port, socket) <- openFreePort
    let announce = putStrLn ("${LISTENING}" ++ show port) >> hFlush stdout
    runSettingsSocket (setBeforeMainLoop announce defaultSettings) socket application
`,
    "web/test/Main.hs": `module Main (main) where

import Data.Aeson (decode, encode)
import Test.Hspec
import Web.Reply
import Web.Routes
${imports("Shop")}${imports("Web")}
main :: IO ()
main = do
  hspec $ do
${checks.join("")}  putStrLn ("${CHECKED}" ++ show total)
`,
  };
}

function handlerSource(name: string): string {
  return `module Web.${name} where

import Data.Aeson (toJSON)
import Shop.${name}
import Shop.Pricing
import Web.Reply

handle${name} :: Int -> Reply
handle${name} quantity = Reply (toJSON (example${name} cents)) cents
  where cents = price standard quantity
`;
}

function eachRecord(path: (name: string) => string, source: (name: string) => string): Files {
  return Object.fromEntries(RECORDS.map((name) => [path(name), source(name)]));
}
