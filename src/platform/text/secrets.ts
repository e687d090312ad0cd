/** Keeps passwords and tokens out of saved files, which CI often caches or publishes. */

/** In a web address a user name alone may be a token. In `ssh://git@host` it is none. */
const USER = /(?<=\bhttps?:\/\/)[^\s/"`]+@|(?<=\w:\/\/)[^\s/"`:]*:[^\s/"`]*@/gi;
const PARAMETER = /([?&][\w-]*(?:token|key|sig|signature|secret|password|auth)=)[^\s&#"'`\\]+/gi;

/** Takes the credentials out of every address in a text. JSON stays valid. */
export function withoutSecrets(text: string): string {
  return text.includes("://") ? text.replace(USER, "").replace(PARAMETER, "$1") : text;
}
