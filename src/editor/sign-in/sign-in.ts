import * as vscode from 'vscode';
import { language } from '../../model/l10n';
import { badInput, toProblem, trustAdvice, type Problem } from '../../model/problem';
import { accountAddress } from '../../stanza/addresses/typed-address';
import type { Directories } from '../../view/directories';
import { oneLine, plain } from '../../view/plain-text';
import { openSettings } from '../../view/sign-in/status';
import type { SignIn } from '../../windows/accounts';
import type { ThisWindow } from '../../windows/this-window';
import { ask, askTwice, warn } from '../ask';
import { withCancelButton } from '../progress';
import { askAboutBinding, askAboutMissingKey, askAboutRemote, askToAllowPlain } from './consent';

const TITLE = vscode.l10n.t('Sign In to Natter');

/** Asks for whatever is not given. Resolves with whether the user is now signed in. */
export async function signIn(
  thisWindow: ThisWindow,
  directories: Directories,
  given: Partial<SignIn>,
  suggestion?: string,
): Promise<boolean> {
  const typed = given.address ?? (await askForAddress(suggestion, given.register));
  if (typed === undefined) return false;
  const address = accountAddress(typed).toString();

  const { register } = given;
  let { password, pinnedCertificate } = given;
  let allowPlain = false;
  let allowUnbound = false;
  let allowNewDevice = false;
  let refusal: string | undefined;
  for (;;) {
    password ??= await (register
      ? askForNewPassword(vscode.l10n.t('Create Account'), address)
      : askForPassword(address, refusal));
    if (password === undefined) return false;

    directories.signingIn = true;
    const problem = await attempt(thisWindow, {
      address,
      password,
      pinnedCertificate,
      register,
      allowPlain,
      allowUnbound,
      allowNewDevice,
    });
    directories.signingIn = false;
    // Consent applies to one attempt only, since the next may reach another server.
    allowPlain = allowUnbound = false;
    if (!problem) return true;
    if (problem.code === 'closed') return false;

    if (problem.certificate) {
      if (!(await askToTrust(problem))) return false;
      pinnedCertificate = problem.certificate.fingerprint;
    } else if (problem.code === 'remote-settings') {
      if (!(await askAboutRemote(thisWindow, address))) return false;
    } else if (problem.code === 'plain-password') {
      if (!(allowPlain = await askToAllowPlain(address, problem))) return false;
    } else if (problem.code === 'binding-lost') {
      const choice = await askAboutBinding(address, problem);
      if (!choice) return false;
      allowUnbound = choice === 'unbound';
    } else if (problem.code === 'no-key') {
      const choice = await askAboutMissingKey(address, problem);
      if (!choice) return false;
      allowNewDevice = choice === 'new-device';
    } else if (problem.code === 'wrong-password' && given.password === undefined && !register) {
      password = undefined;
      refusal = problem.message;
    } else {
      void offerRetry(problem, () => signIn(thisWindow, directories, { register }, address));
      return false;
    }
  }
}

export function askForAddress(
  value: string | undefined,
  isNew = false,
): Promise<string | undefined> {
  return ask({
    title: isNew ? vscode.l10n.t('Create Account') : TITLE,
    prompt: isNew
      ? vscode.l10n.t('The address that you would like, on a server that lets anyone register')
      : vscode.l10n.t('Your XMPP address'),
    placeholder: 'ana@example.org',
    value,
    check: accountAddress,
  });
}

function askForPassword(address: string, errorText?: string): Promise<string | undefined> {
  const prompt = vscode.l10n.t('The password for {0}', address);
  return ask({
    title: TITLE,
    prompt,
    placeholder: vscode.l10n.t('Password'),
    password: true,
    errorText,
  });
}

export function askForNewPassword(title: string, address: string): Promise<string | undefined> {
  function check(text: string): void {
    if (text === '') throw badInput(vscode.l10n.t('The password is empty.'));
  }
  const mismatch = vscode.l10n.t('The two differ. Try again, or press Escape to start over.');
  return askTwice(
    { title, prompt: vscode.l10n.t('A new password for {0}', address), check },
    { prompt: vscode.l10n.t('The same password again'), mismatch },
  );
}

function attempt(thisWindow: ThisWindow, details: SignIn): Thenable<Problem | undefined> {
  const title = plain(
    details.register
      ? vscode.l10n.t('Creating {0}', details.address)
      : vscode.l10n.t('Signing in as {0}', details.address),
  );
  return withCancelButton(title, (signal) =>
    thisWindow.signIn(details, signal).then(() => undefined, toProblem),
  );
}

async function offerRetry(problem: Problem, retry: () => Promise<unknown>): Promise<void> {
  const aboutServer = ['unreachable', 'timeout', 'unknown-domain', 'no-tls', 'bad-setting'];
  const [again, settings] = [vscode.l10n.t('Try Again'), openSettings()];
  const more = aboutServer.includes(problem.code) ? [settings.title] : [];
  const choice = await vscode.window.showErrorMessage(plain(problem.message), again, ...more);
  if (choice === again) await retry();
  else if (choice) await vscode.commands.executeCommand(settings.command, ...(settings.args ?? []));
}

export async function askToTrust({ message, certificate }: Problem): Promise<boolean> {
  if (!certificate) return false;
  // The window that found the problem may use another language.
  const advice = message.endsWith(trustAdvice()) ? [trustAdvice()] : [];
  const summary = message.replace(trustAdvice(), '').trimEnd();
  const expires = new Date(certificate.expires).toLocaleString(language(), {
    dateStyle: 'long',
    timeStyle: 'short',
  });
  const detail = [
    vscode.l10n.t('Subject: {0}', oneLine(certificate.subject)),
    vscode.l10n.t('Issuer: {0}', oneLine(certificate.issuer)),
    vscode.l10n.t('Expires: {0}', expires),
    vscode.l10n.t('SHA-256 fingerprint: {0}', certificate.fingerprint),
    '',
    ...advice,
  ].join('\n');
  const trust = vscode.l10n.t('Trust for This Account');
  return (await warn(plain(summary), detail, trust)) === trust;
}
