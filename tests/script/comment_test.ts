import assert from "node:assert/strict";
import * as fc from "fast-check";
import { readOptionsComment } from "../../src/commands/script/comment.ts";
import { CairnError } from "../../src/platform/error.ts";

const wordsOf = (text, file = "A.hs") => readOptionsComment(text, file)?.words;
const seeded = { seed: 7, numRuns: 1000 };

Deno.test("the options are the first comment, in each of its forms", () => {
  const words = ["script", "--package", "a b"];
  for (
    const [text, file] of [
      ['-- stack script --package "a b"', "A.hs"],
      ['#!/usr/bin/env stack\n--stack script --package "a b"\n-- stack other\n', "A"],
      ['{-\n  cairn\n  script\n  --package "a\nb"-} main = pure ()', "A.hs"],
      ['#!/usr/bin/env stack\n> -- stack script --package "a b"\n', "A.lhs"],
      ['> {- stack\n>   script\n>   --package "a b"\n> -}\n\nText.', "A.lhs"],
    ]
  ) assert.deepEqual(wordsOf(text, file), words, text);
  assert.deepEqual(wordsOf("{- stack-}"), []);
});

Deno.test("other comments are not options", () => {
  for (
    const text of ["", "#!x", "-- stacks", "--\nstack x", "main = 1\n-- stack", "> -- stack x"]
  ) {
    assert.equal(wordsOf(text), undefined, text);
  }
  assert.equal(wordsOf("-- stack script", "A.lhs"), undefined);
});

Deno.test("a comment or a quote that is never closed is reported with its line", () => {
  const place = { file: "A.lhs", line: 2 };
  assert.throws(() => wordsOf("#!x\n> {- stack\nText\n> -}", "A.lhs"), { place, message: /`-}`/ });
  assert.throws(() => wordsOf('#!x\n> -- stack "a\n> "', "A.lhs"), { place, message: /quote/ });
});

Deno.test("any words come back from a comment that they are written into", async () => {
  const unit = fc.constantFrom(...'ab-{=,/é"\\ >#');
  const words = fc.array(fc.string({ unit, maxLength: 8 }), { maxLength: 6 });
  const quote = (word) => /^[^\s"]+$/.test(word) ? word : `"${word.replace(/["\\]/g, "\\$&")}"`;
  const choices = [fc.boolean(), fc.boolean(), fc.boolean()];
  await fc.assert(
    fc.property(words, ...choices, (words, isBlock, isLiterate, hasShebang) => {
      const written = ["stack", ...words.map(quote)];
      const comment = isBlock ? `{- ${written.join("\n  ")}\n-}` : `-- ${written.join("\t ")}`;
      const code = `${comment}\nmain = putStrLn "-}`.replace(/^/gm, isLiterate ? "> " : "");
      const text = (hasShebang ? "#!/usr/bin/env stack\n" : "") + code;
      assert.deepEqual(wordsOf(text, isLiterate ? "A.lhs" : "A.hs"), words);
    }),
    seeded,
  );
});

Deno.test("any text gives words, nothing, or an error at a line of the file", async () => {
  const pieces = ["{-", "-}", "--", "stack", "#!", "\n", " ", ">", '"', "\\", "a", "\0", "\u2028"];
  const start = fc.constantFrom("", "-- stack ", "{- stack ", "> {- stack\n>");
  const rest = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 30 });
  const outcomes = new Set();
  await fc.assert(
    fc.property(start, rest, fc.constantFrom("A.hs", "A.lhs"), (start, rest, file) => {
      const lines = (start + rest).split("\n");
      try {
        const comment = readOptionsComment(start + rest, file);
        outcomes.add(comment ? "words" : "nothing");
        if (comment) assert.match(lines[comment.line - 1], /--|\{-/);
        assert.ok(!comment?.words.some((word) => word.includes("\n")));
      } catch (error) {
        if (!(error instanceof CairnError)) throw error;
        outcomes.add("error");
        assert.match(lines[error.place.line - 1], /--|\{-/);
      }
    }),
    seeded,
  );
  assert.equal(outcomes.size, 3);
});
