// Prints the URL of every script that importing spanlite loads, of either module system.
import { Session } from 'node:inspector';

const session = new Session();
session.connect();
session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
session.post('Debugger.enable');
await import('spanlite');
