/** All that the engine asks of the file system and the clock. Tests supply one in memory. */

export interface Disk {
  /** A source as this build first saw it, or an output as it is now. The source is then watched. */
  sight(path: string): { readonly digest: string; readonly stamp: string };
  /** A file as it is now. Nothing for a missing path. */
  status(path: string): Status | undefined;
  /** Whether only builds write there. */
  isOutput(path: string): boolean;
  /** Notes that a source changed while it was in use, so that another build follows. */
  unsettle(path: string): void;
  /** The path as a user knows it. */
  show(path: string): string;
  now(): number;

  /** The files below a folder, relative to it and with `/` between names. */
  walk(directory: string): string[];
  remove(path: string): void;
  readText(path: string): string | undefined;
  appendText(path: string, text: string): void;
  /** In one step. */
  replaceText(path: string, text: string): void;
}

export interface Status {
  readonly stamp: string;
  readonly isDirectory: boolean;
  readonly size: number;
  /** When its content last changed, and when anything about it did. */
  readonly modifiedAt: number;
  readonly changedAt: number;
}
