import { type Remedy, SpanliteError } from '../errors.js';
import { wordsOfError } from '../formats/advice.js';
import { InputError } from '../formats/faults.js';
import { inFlags, ReaderGone, tell } from './output.js';

export const SUCCESS = 0;
export const FAILURE = 1;
export const WRONG_USAGE = 2;

const REMEDIES: Record<Remedy, string> = {
  repair: '"spanlite rebuild" repairs it from the entry rows.',
  build: 'Run "spanlite rebuild" first.',
  restore: '"spanlite rebuild" restores them.',
  wait: 'Try again.',
  create: '"spanlite import" makes one.',
};

/** The command line itself is wrong. */
export class UsageError extends Error {}

/** Runs `read`, which reads the value of `flag`, and reports its failure as wrong usage. */
export function fromFlag<T>(flag: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof SpanliteError ? new UsageError(`${flag}: ${inFlags(wordsOfError(error))}`) : error;
  }
}

/** Tells the user what went wrong, and returns the exit status. */
export function reportFailure(error: unknown): number {
  if (error instanceof ReaderGone) return SUCCESS;
  const isOfSystem = error instanceof Error && 'syscall' in error;
  if (!(error instanceof SpanliteError || error instanceof UsageError || isOfSystem)) throw error;
  tell(`spanlite: ${messageOf(error as Error)}`);
  if (error instanceof InputError && error.skippable)
    tell('To leave bad rows out and go on, pass --skip-invalid.');
  return error instanceof UsageError ? WRONG_USAGE : FAILURE;
}

/** The error's message, with the command's advice in place of the library's. */
export function messageOf(error: Error): string {
  const advised = error instanceof SpanliteError && error.advised;
  return advised ? `${advised.problem} ${REMEDIES[advised.remedy]}` : inFlags(wordsOfError(error));
}
