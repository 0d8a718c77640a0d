import { type Frame, halfWidth } from './frame.js';
import { CHARACTER_WIDTH } from './svg.js';

export interface Tick {
  at: number;
  label: string;
}

/** Returns at most about `count` ticks at round values. */
export type Ticker = (frame: Frame, count: number) => Tick[];

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const MONTH = 30.44 * DAY;
const CLOCK_STEPS = [
  ...[1, 2, 5, 15, 30].flatMap((n) => [n * SECOND, n * MINUTE]),
  ...[1, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14].map((n) => n * DAY),
].sort((a, b) => a - b);
const MAX_TIME = 8.64e15;

/** As many ticks as have room for their labels side by side. */
export function fittingTicks(ticker: Ticker, frame: Frame, pixels: number): Tick[] {
  for (let count = Math.ceil(pixels / 70); ; count--) {
    const ticks = ticker(frame, count);
    const room = (Math.max(0, ...ticks.map(({ label }) => label.length)) + 3) * CHARACTER_WIDTH;
    if (count <= 2 || ticks.length * room <= pixels) return ticks;
  }
}

export function numberTicks(frame: Frame, count: number): Tick[] {
  const { digit, exponent } = roundStep((halfWidth(frame) / count) * 2);
  return multiples(frame, digit * 10 ** exponent).map((n) => {
    // Parsing text yields 0.3, where a product yields 0.30000000000000004.
    const at = Number(`${BigInt(n) * BigInt(digit)}e${exponent}`);
    const plain = at === 0 || (exponent >= -6 && exponent <= 9);
    return {
      at,
      label: plain ? at.toLocaleString('en-US', { maximumFractionDigits: 6 }) : at.toExponential(),
    };
  });
}

/** For a frame of offsets from `origin`. */
export function bigintTicks(origin: bigint, frame: Frame, count: number): Tick[] {
  const { digit, exponent } = roundStep(Math.max((frame.high - frame.low) / count, 1));
  const step = BigInt(digit) * 10n ** BigInt(exponent);
  const past = origin % step;
  return multiples({ low: frame.low + Number(past), high: frame.high + Number(past) }, Number(step)).map(
    (n) => {
      const offset = BigInt(n) * step - past;
      const key = origin + offset;
      const short = exponent > 9 && key !== 0n && Number(key / step) ** 2 < 1e20;
      const label = short ? Number(key).toExponential() : key.toLocaleString('en-US');
      return { at: Number(offset), label };
    },
  );
}

/** In UTC. */
export function dateTicks({ low, high }: Frame, count: number): Tick[] {
  const frame = { low: Math.max(low, -MAX_TIME), high: Math.min(high, MAX_TIME) };
  const least = (frame.high - frame.low) / count;
  const step = least < SECOND / 2 ? wholeStep(least) : CLOCK_STEPS.find((known) => known >= least);
  if (step !== undefined) {
    const unwanted = step >= DAY ? 14 : step >= MINUTE ? 8 : step >= SECOND ? 5 : 1;
    return multiples(frame, step).map((n) => dateTick(n * step, unwanted));
  }
  const months = [1, 2, 3, 6].find((n) => n * MONTH >= least) ?? 12 * wholeStep(least / MONTH / 12);
  const monthOf = (time: number): number =>
    new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth();
  return multiples({ low: monthOf(frame.low) + 1, high: monthOf(frame.high) }, months).map((n) =>
    dateTick(new Date(0).setUTCFullYear(0, n * months), months < 12 ? 17 : 20),
  );
}

/** Leaves the last `unwanted` characters of the ISO form out. */
function dateTick(at: number, unwanted: number): Tick {
  return { at, label: new Date(at).toISOString().slice(0, -unwanted).replace('T', ' ') };
}

/** The first of 1, 2, 5, 10, 20, … times a power of ten that is at least `least`. */
function roundStep(least: number): { digit: number; exponent: number } {
  const exponent = Math.floor(Math.log10(least));
  const digit = [1, 2, 5].find((n) => n * 10 ** exponent >= least);
  return digit === undefined ? { digit: 1, exponent: exponent + 1 } : { digit, exponent };
}

function wholeStep(least: number): number {
  const { digit, exponent } = roundStep(Math.max(least, 1));
  return digit * 10 ** exponent;
}

/** Each n for which n × step is in the frame. */
function multiples({ low, high }: Frame, step: number): number[] {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => first + i);
}
