// The port is this end of a connection that stays open, so nothing listens on it, and it is not
// handed to any server. A fixed port could belong to another program.
const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
const { localAddr } = await Deno.connect(listener.addr);

/** An address that refuses every connection. */
export const NOWHERE = `http://127.0.0.1:${localAddr.port}/`;
