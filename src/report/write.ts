export { type Stream, write } from "../platform/process/own_output.ts";
