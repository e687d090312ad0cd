const PLAIN = /^[\p{L}\d/._][\p{L}\d/._+@()' -]*(?::\/\/[\w/.:-]+)?(?<! )$/u;
const KEYWORD = /^(?:y|n|yes|no|on|off|true|false|null|\.inf|\.nan)$/i;
const NUMBER_OR_DATE = /^(?:(?=\.?\d)[\d_]*\.?[\d_]*(?:e[+-]?\d+)?|0[box]\w+|\d{4}-\d+-\d+)$/i;

/** Text as YAML, in quotes only if it would otherwise be read as something else. */
export function yamlScalar(text: string): string {
  if (PLAIN.test(text) && !KEYWORD.test(text) && !NUMBER_OR_DATE.test(text)) return text;
  return /\p{Cc}/u.test(text) ? JSON.stringify(text) : `'${text.replaceAll("'", "''")}'`;
}
