// Restarts three ocpp-rpc replicas in turn behind nginx, all on 127.0.0.1, while ocpp-rpc chargers
// hold connections. It prints, as JSON, the reconnections and each replica's connections at the end.
//
//   node rolling-restart.js NGINX CHARGERS DOWN_SECONDS PAUSE_SECONDS METHOD SERVER_OPTIONS
//
// METHOD is empty for round robin, or "least_conn;". A charger dials again after 0.2 to 1.2 s.
const { fork, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { RPCClient, RPCServer } = require('ocpp-rpc');

const protocols = ['ocpp1.6'];

// A replica listens when it is told to, and answers any other message with its count of connections.
function replica() {
  let open = 0;
  const server = new RPCServer({ protocols });
  server.on('client', (client) => {
    open++;
    client.once('close', () => open--);
    client.handle('StatusNotification', () => ({}));
  });
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ port }) => {
    if (port) await server.listen(port, '127.0.0.1');
    process.send(open);
  });
}

async function ask(child, message) {
  child.send(message);
  return (await once(child, 'message'))[0];
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((s) => once(s, 'listening')));
  const ports = servers.map((s) => s.address().port);
  await Promise.all(servers.map((s) => once(s.close(), 'close')));
  return ports;
}

function startNginx(nginx, folder, front, ports, method, options) {
  const temp = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder}/temp;`);
  fs.writeFileSync(`${folder}/nginx.conf`, `
    daemon off; master_process off; pid ${folder}/pid; error_log stderr emerg;
    events { worker_connections 16384; }
    http {
      access_log off; ${temp.join(' ')}
      upstream replicas { ${method} ${ports.map((port) => `server 127.0.0.1:${port} ${options};`).join(' ')} }
      server {
        listen 127.0.0.1:${front} backlog=4096;
        location / {
          proxy_pass http://replicas; proxy_http_version 1.1; proxy_read_timeout 1h;
          proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection upgrade;
        }
      }
    }`);
  return spawn(nginx, ['-e', 'stderr', '-p', folder, '-c', `${folder}/nginx.conf`], { stdio: ['ignore', 'ignore', 'inherit'] });
}

async function main(nginx, chargers, downS, pauseS, method, options) {
  const [front, ...ports] = await freePorts(4);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'rolling-restart-'));
  const start = () => fork(__filename, ['replica']);
  const replicas = ports.map(start);
  const balancer = startNginx(nginx, folder, front, ports, method, options);
  process.on('exit', () => {
    balancer.kill();
    fs.rmSync(folder, { recursive: true, force: true });
  });
  process.on('SIGTERM', () => process.exit(143));
  await Promise.all(replicas.map((r, i) => ask(r, { port: ports[i] })));
  while (!fs.existsSync(`${folder}/pid`)) await sleep(20);

  let connections = 0;
  let online = 0;
  async function hold(identity, connected) {
    for (;;) {
      const client = new RPCClient({ endpoint: `ws://127.0.0.1:${front}`, identity, protocols, reconnect: false });
      const closed = new Promise((resolve) => client.once('close', resolve));
      if (await client.connect().then(() => true, () => false)) {
        connections++;
        online++;
        connected();
        client.call('StatusNotification', { connectorId: 0, errorCode: 'NoError', status: 'Available' }).catch(() => {});
        await closed;
        online--;
      }
      await sleep(200 + 1000 * Math.random());
    }
  }
  for (let i = 0; i < chargers; i++) await new Promise((resolve) => hold(`CP${i}`, resolve));

  for (let i = 0; i < replicas.length; i++) {
    replicas[i].kill('SIGKILL');
    replicas[i] = start();
    await sleep(1000 * downS);
    for (const end = Date.now() + 10_000; online < chargers && Date.now() < end;) await sleep(20); // on a slow machine
    await ask(replicas[i], { port: ports[i] });
    await sleep(1000 * pauseS);
  }
  console.log(JSON.stringify({ reconnections: connections - chargers, connections: await Promise.all(replicas.map((r) => ask(r, {}))) }));
  process.exit();
}

const [first, chargers, downS, pauseS, method = '', options = ''] = process.argv.slice(2);
if (first === 'replica') replica();
else main(first, +chargers, +downS, +pauseS, method, options);
