import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** An HTTP and SOCKS5 proxy that reaches only these "host:port"s, each at a loopback port. */
export async function startProxy(targets, login = undefined) {
  const asked = [];
  const sockets = new Set();

  async function serve(socket) {
    const next = async () => (await once(socket, 'data'))[0];
    const first = await next();
    let target, answers;
    if (first[0] === 5) {
      socket.write(Buffer.from([5, !login ? 0 : first.includes(2, 2) ? 2 : 255]));
      if (login) {
        const given = await next();
        const isRight =
          `${given.subarray(2, 2 + given[1])}:${given.subarray(3 + given[1])}` === login;
        socket.write(Buffer.from([1, isRight ? 0 : 1]));
      }
      const request = await next();
      target = `${request.subarray(5, -2)}:${request.readUInt16BE(request.length - 2)}`;
      answers = [0, 2].map((code) => Buffer.from([5, code, 0, 1, 0, 0, 0, 0, 0, 0]));
    } else {
      const basic = `Proxy-Authorization: Basic ${Buffer.from(login ?? '').toString('base64')}\r\n`;
      if (login && !first.includes(basic)) return socket.end('HTTP/1.1 407 Who\r\n\r\n');
      target = /^CONNECT (\S+)/.exec(first)?.[1];
      answers = ['HTTP/1.1 200 OK\r\nVia: test\r\n\r\n', 'HTTP/1.1 403 No\r\n\r\n'];
    }
    asked.push(target);
    if (!targets[target]) return socket.end(answers[1]);
    socket.write(answers[0]);
    const far = connect(targets[target], '127.0.0.1').on('error', () => socket.destroy());
    socket
      .on('close', () => far.destroy())
      .pipe(far)
      .pipe(socket);
  }

  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined).on('close', () => sockets.delete(socket));
    serve(socket).catch(() => undefined);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { port: server.address().port, asked, open: () => sockets.size };
}
