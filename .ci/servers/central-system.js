// An OCPP-J central system on 127.0.0.1 that checks every call against its schema.
// With DB_PORT it makes one query for each call, through a pool of DB_POOL, that
// takes at least DB_SECONDS, and fails after DB_WAIT_MS without a place. It writes its
// port to the file named by its argument.
const fs = require('node:fs');
const { RPCServer } = require('ocpp-rpc');
const { Pool } = require('pg');

const { DB_PORT, DB_POOL, DB_SECONDS, DB_WAIT_MS } = process.env;
const pool = DB_PORT && new Pool({
  host: '127.0.0.1', port: +DB_PORT, user: 'postgres', max: +DB_POOL, idleTimeoutMillis: 0, connectionTimeoutMillis: +(DB_WAIT_MS ?? 0),
});

async function query(charger) {
  if (!pool) return;
  await (DB_SECONDS ? pool.query('select $1::text, pg_sleep($2)', [charger, DB_SECONDS]) : pool.query('select $1::text', [charger]));
}

const now = () => new Date().toISOString();
const accepted = { status: 'Accepted' };
let transactions = 0;
const answers = {
  BootNotification: () => ({ ...accepted, currentTime: now(), interval: 300 }),
  StatusNotification: () => ({}),
  Heartbeat: () => ({ currentTime: now() }),
  Authorize: (params) => (params.idToken ? { idTokenInfo: accepted } : { idTagInfo: accepted }),
  StartTransaction: () => ({ idTagInfo: accepted, transactionId: ++transactions }),
  MeterValues: () => ({}),
  StopTransaction: () => ({}),
  TransactionEvent: (params) => (params.idToken ? { idTokenInfo: accepted } : {}),
};

const server = new RPCServer({ protocols: ['ocpp1.6', 'ocpp2.0.1'], strictMode: true });
server.on('client', (client) => {
  for (const [name, answer] of Object.entries(answers)) {
    client.handle(name, async ({ params }) => {
      await query(client.identity);
      return answer(params);
    });
  }
});

query('ready').then(async () => {
  const http = await server.listen(0, '127.0.0.1');
  fs.writeFileSync(process.argv[2], `${http.address().port}\n`);
});
