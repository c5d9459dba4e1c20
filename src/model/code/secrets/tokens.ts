/** Tokens that say by their form what they are. */
import { t } from '../../l10n';
import { isPlaceholder, looksRandom, type Secret } from './secret';

/** A token starts a word, or follows an escape such as `\n` or `%3D`. */
const START = /(?:(?<![A-Za-z\d])|(?<=\\[nrt]|%[\dA-F]{2}))/.source;
/** Services lengthen their tokens and add parts, so a token goes on for as long as it can. */
const REST = /[\w-]*(?:\.[\w-]+){0,8}=*/.source;

/** Each form has only as much as tells it from other text. `{40,}` would overflow the stack on megabytes. */
const KINDS: [what: () => string, forms: RegExp[]][] = [
  [() => t('a private key'), [/AGE-SECRET-KEY-1[A-Z\d]{20}/]],
  [() => t('a GitHub token'), [/gh[pousr]_(?:[A-Za-z\d]{30}|\d{1,12}_eyJ)|github_pat_\w{30}/]],
  [
    () => t('a GitLab token'),
    [/gl(?:pat|oas|dt|rtr?|cbt|ptt|ft|imt|agent|wt|soat|ffct)-[\w-]{20}|GR1348941[\w-]{20}/],
  ],
  [
    () => t('an AWS access key'),
    [/A[KS]IA[A-Z\d]{16}(?![A-Za-z\d])|ABSK[A-Za-z\d+/]{100}[A-Za-z\d+/]*/],
  ],
  [
    () => t('a Google API key'),
    [/AIza[\w-]{35}|ya29\.[\w.-]{30}|GOCSPX-[\w-]{24}|1\/\/0[\w-]{40}/],
  ],
  [
    () => t('a Slack token'),
    [
      /(?:xoxe\.)?(?:xox[abceprs]|xapp|xwfp)-\d[\w-]{20}/,
      /hooks\.slack\.com\/(?:services|workflows|triggers)\/[TE]\w{5}[\w/]*/,
    ],
  ],
  [
    () => t('a package registry token'),
    [
      /npm_[A-Za-z\d]{36}|pypi-Ag[\w-]{40}|hf_[A-Za-z\d]{34}|rubygems_[\da-f]{48}/,
      /dckr_[po]at_[\w-]{20}|oy2[a-z\d]{43}(?![A-Za-z\d])|AKCp[A-Za-z\d]{60}/,
    ],
  ],
  [
    () => t('an API key'),
    [
      // Stripe; OpenAI, Anthropic and those who follow them; Groq, xAI, Perplexity and Replicate.
      /[sr]k_(?:live|test)_[A-Za-z\d]{20}|whsec_[A-Za-z\d+/]{24}[A-Za-z\d+/]*/,
      /sk-(?:(?:proj|svcacct|admin|ant-[a-z]{3,5}\d\d|or-v1)-[\w-]{32}|[A-Za-z\d]{32})/,
      /sk-(?=[\w-]{0,40}\d)(?=[\w-]{0,40}[A-Z])[\w-]{32}/,
      /(?:gsk_|xai-|pplx-|r8_)[A-Za-z\d]{36}/,
      // SendGrid, Mailgun, Mailchimp, Brevo and Twilio.
      /SG\.[\w-]{20,24}\.[\w-]{40}|key-[\da-f]{32}\b|[\da-f]{32}-us\d{1,2}\b/,
      /xkeysib-[\da-f]{64}|SK[\da-f]{32}\b/,
      // Linear, Postman, New Relic, Supabase, Cloudflare and Azure's client secrets.
      /lin_(?:api|oauth)_[A-Za-z\d]{32}|PMAK-[\da-f]{24}|NRAK-[A-Z\d]{27}/,
      /sb_secret_[\w-]{20}|sbp_[\da-f]{40}|cf(?:k|ut|at)_[A-Za-z\d]{40}/,
      /[\w~.]{3}[78]Q~[\w~.-]{31,40}/,
    ],
  ],
  [
    () => t('an access token'),
    [
      // Vault, Terraform, Doppler, 1Password, Pulumi and Tailscale.
      /hv[sbr]\.(?=[\w-]{0,24}[A-Z\d])[\w-]{24}|[A-Za-z\d]{14}\.atlasv1\.[\w-]{40}/,
      /dp\.(?:ct|pt|st|sa|said|scim|audit)\.(?:[\w-]{2,35}\.)?[A-Za-z\d]{40}/,
      /ops_eyJ[\w+/-]{40}[\w+/-]*|pul-[\da-f]{40}|tskey-[a-z]{3,10}-[\w-]{20}/,
      // DigitalOcean, Heroku, Netlify, Vercel, Fly.io, PlanetScale and Databricks.
      /do[por]_v1_[\da-f]{64}|HRKU-[\w-]{36}|nf[pcoub]_[A-Za-z\d]{36}|vc[piark]_[A-Za-z\d]{24}/,
      /fm[12][ar]?_[\w+/-]{100}[\w+/-]*|pscale_(?:tkn|pw|oauth)_[\w.-]{32}|dapi[\da-f]{32}/,
      // Grafana, Sentry, Sonar, CircleCI, Buildkite, Atlassian and Azure DevOps.
      /glsa_[A-Za-z\d]{32}|(?:glc|sntrys)_eyJ[\w+/=]{30}[\w+/=]*|sntry[uai]_[\da-f]{64}/,
      /sq[upa]_[\da-f]{40}|CCIP(?:AT|RJ)_\w{40}|bkua_[\da-f]{40}|AT[AC]TT3[\w=-]{60}[\w=-]*/,
      /[A-Za-z\d]{75,76}AZDO[A-Za-z\d]{4}/,
      // Shopify, Square, Notion, Airtable, Figma, Telegram and Discord.
      /shp(?:at|ca|pa|ss)_[\da-fA-F]{32}|sq0(?:atp|csp)-[\w-]{22}/,
      /(?:ntn|secret)_[A-Za-z\d]{43}|pat[A-Za-z\d]{14}\.[\da-f]{64}|figd_[\w-]{36}/,
      /(?:bot)?\d{8,12}:AA[\w-]{33}|[MNO][A-Za-z\d]{23,27}\.[\w-]{6}\.(?![A-Za-z][a-z]{3,40}[A-Z][a-z]{3})[\w-]{27}/,
      /discord(?:app)?\.com\/api\/webhooks\/\d{1,20}\/[\w-]{60}/,
    ],
  ],
];

/** One group for each kind. */
const GROUPS = KINDS.map(([, forms]) => `(${forms.map(({ source }) => source).join('|')})`);
const TOKEN = new RegExp(`${START}(?:${GROUPS.join('|')})${REST}`, 'g');
/** The parts are counted afterwards: a pattern that could fail that late would read the text again and again. */
const WEB_TOKEN = new RegExp(`${START}eyJ[\\w-]{10}${REST}`, 'g');

export function* findTokens(text: string): Generator<Secret> {
  for (const match of text.matchAll(TOKEN)) {
    const { 0: token, index } = match;
    const [what] = KINDS.find((_, at) => match[at + 1] !== undefined) ?? [];
    if (what && !isPlaceholder(token)) yield { what, start: index, end: index + token.length };
  }
  for (const { 0: token, index } of text.matchAll(WEB_TOKEN)) {
    const [, , ...signature] = token.split('.');
    if (signature.some((part) => part.length >= 16) && looksRandom(token))
      yield { what: () => t('a JSON web token'), start: index, end: index + token.length };
  }
}
