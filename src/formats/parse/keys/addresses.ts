import ipaddr from 'ipaddr.js';

/** The addresses that one address, block or range names, both ends included. */
export interface Block {
  version: 4 | 6;
  first: bigint;
  last: bigint;
}

/** IPv4 is stored at ::ffff:0:0/96, so that one index can hold both versions. */
export const IPV4_BASE = 0xffffn << 32n;
export const LAST_IPV4 = 0xffffffffn;

const IPV4 = /^\d{1,3}(?:\.\d{1,3}){3}$/;
const IPV6 = /^(?=.*::|(?:[^:]*:){6})[\da-f:.]{2,45}$/i;

/** The ways to write something other than one bare address. */
const BLOCK_SPELLINGS: [pattern: RegExp, read: (left: string, right: string) => Block | undefined][] = [
  // 192.0.2.0/24, 192.0.2.0/255.255.255.0, 192.0.2.0 255.255.255.0
  [/^([\da-f:.]+)(?: ?\/ ?| +(?=255\.))([\d.]+)$/i, subnet],
  // 192.0.2.10-20
  [/^([\d.]+)-(\d{1,3})$/, (first, last) => range(first, first.replace(/\d+$/, last))],
  // 192.0.2.10 - 192.0.2.20
  [/^([\da-f:.]+) *[-–] *([\da-f:.]+)$/i, range],
  // 192.0.2.7:50112, [2001:db8::1]:443 and fe80::1%eth0, as logs write their clients
  [/^([\d.]+):(\d{1,5})$/, withPort],
  [/^\[([\da-f:.]+)(?:%[\w.-]+)?\](?::(\d{1,5}))?$/i, withPort],
  [/^([\da-f]*:[\da-f:.]+)%[\w.-]+$/i, withPort],
  // 192.0.*.*
  [
    /^([\d.]+?)((?:\.\*)+)$/,
    (start, stars) => range(start + stars.replaceAll('*', '0'), start + stars.replaceAll('*', '255')),
  ],
];

/** Returns undefined if the text is not an address, a block or a range. The range may be reversed. */
export function readBlock(text: string): Block | undefined {
  if (text.length > 100) return undefined;
  const address = readAddress(text);
  if (address) return address;
  for (const [pattern, read] of BLOCK_SPELLINGS) {
    const match = pattern.exec(text);
    if (match) return read(match[1], match[2]);
  }
  return undefined;
}

/** The prefix length of a mask such as 255.255.255.0, or of its inverse, a router's wildcard mask. */
export function prefixOfMask(text: string, isWildcard = false): number | undefined {
  const mask = IPV4.test(text) ? readAddress(text)?.first : undefined;
  const bits = mask === undefined ? '' : (isWildcard ? mask ^ LAST_IPV4 : mask).toString(2).padStart(32, '0');
  return /^(?=.)1*0*$/.test(bits) ? bits.lastIndexOf('1') + 1 : undefined;
}

/** The IP version of a stored range. Returns undefined for one that runs from one version into the other. */
export function versionOf([first, last]: (number | bigint | Date)[]): 4 | 6 | undefined {
  const isIpv4 = (key: number | bigint | Date): boolean =>
    typeof key === 'bigint' && key >= IPV4_BASE && key <= IPV4_BASE + LAST_IPV4;
  if (first === -Infinity && last === Infinity) return undefined;
  if ((first === -Infinity || isIpv4(first)) && (last === Infinity || isIpv4(last))) return 4;
  // The block ::/80 ends at the last IPv4 address.
  return isIpv4(first) || (isIpv4(last) && last !== IPV4_BASE + LAST_IPV4) ? undefined : 6;
}

/** Returns false for an IPv4 range and an IPv6 range. They have no address in common, even if their keys overlap. */
export function mayShareVersion(a: (number | bigint | Date)[], b: (number | bigint | Date)[]): boolean {
  const [ofA, ofB] = [versionOf(a), versionOf(b)];
  return ofA === undefined || ofB === undefined || ofA === ofB;
}

export function formatAddress(key: bigint): string {
  if (key >= IPV4_BASE && key <= IPV4_BASE + LAST_IPV4)
    return [24n, 16n, 8n, 0n].map((shift) => (key >> shift) & 0xffn).join('.');
  const parts = Array.from({ length: 8 }, (_, i) => Number((key >> BigInt(112 - 16 * i)) & 0xffffn));
  return new ipaddr.IPv6(parts).toRFC5952String();
}

function withPort(address: string, port = '0'): Block | undefined {
  return Number(port) < 65_536 ? readAddress(address) : undefined;
}

function subnet(text: string, mask: string): Block | undefined {
  const address = readAddress(text);
  const prefix = /^\d{1,3}$/.test(mask)
    ? Number(mask)
    : address?.version === 4
      ? prefixOfMask(mask)
      : undefined;
  if (!address || prefix === undefined) return undefined;
  const hostBits = (address.version === 4 ? 32 : 128) - prefix;
  if (hostBits < 0) return undefined;
  const hosts = (1n << BigInt(hostBits)) - 1n;
  return { version: address.version, first: address.first & ~hosts, last: address.first | hosts };
}

function range(from: string, to: string): Block | undefined {
  const [low, high] = [readAddress(from), readAddress(to)];
  return low && high && low.version === high.version ? { ...low, last: high.last } : undefined;
}

function readAddress(text: string): Block | undefined {
  if (IPV4.test(text)) {
    // Tables pad octets with zeros to sort them. ipaddr.js would read those as octal.
    const octets = text.split('.').map(Number);
    const first = BigInt(octets.reduce((sum, octet) => sum * 256 + octet));
    return octets.every((octet) => octet < 256) ? { version: 4, first, last: first } : undefined;
  }
  if (!IPV6.test(text)) return undefined;
  try {
    const first = ipaddr.IPv6.parse(text).parts.reduce((sum, part) => (sum << 16n) | BigInt(part), 0n);
    return { version: 6, first, last: first };
  } catch {
    return undefined;
  }
}
