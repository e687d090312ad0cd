/** What stands in for every address that a timed tool knows, and for its proxy. */

export interface RefusingServer extends AsyncDisposable {
  readonly url: string;
  /** The method and address of each request so far. */
  readonly requests: readonly string[];
}

/**
 * Refuses every request at once. No tool needs the network, so none may be slowed by it. The status
 * is one after which none of them tries again.
 */
export function startRefusingServer(): RefusingServer {
  const requests: string[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    requests.push(`${request.method} ${request.url}`);
    return new Response(null, { status: 403 });
  });
  return {
    url: `http://127.0.0.1:${server.addr.port}/`,
    requests,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}
