/** Samples of secrets, drawn at run time so that no file holds one. */
import { createHash } from 'node:crypto';

const DIGITS = '0123456789';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const UPPER = LOWER.toUpperCase();
const ALPHABETS = {
  d: DIGITS,
  h: `${DIGITS}abcdef`,
  l: DIGITS + LOWER,
  U: DIGITS + UPPER,
  a: DIGITS + LOWER + UPPER,
  u: `${DIGITS + LOWER + UPPER}-_`,
  b: `${DIGITS + LOWER + UPPER}+/`,
};

const each = (service, starts, rest) => starts.split(' ').map((start) => [service, start + rest]);
const block = (label) =>
  `-----BEGIN ${label}-----\n${'<b64>\n'.repeat(5)}<b22>==\n-----END ${label}-----`;

/**
 * `<a36>` stands for 36 characters of the alphabet `a`. The prefixes in this list were checked against each
 * service's own documentation or announcement, and so were the lengths where it gives them.
 */
const DOCUMENTED = [
  ...each('GitHub', 'ghp_ gho_ ghu_ ghs_ ghr_', '<a36>'),
  ...each(
    'GitLab',
    'glpat- gloas- gldt- glrt- glrtr- glcbt- glptt- glft- glimt- glagent- glwt- glsoat- glffct-',
    '<u20>',
  ),
  ['GitLab', '_gitlab_session=<h32>'],
  ['Slack', 'xoxp-<d12>-<d12>-<d13>-<h32>'],
  ['Slack', 'xoxb-<d12>-<d13>-<a24>'],
  ['Slack', 'xoxe-1-<a146>'],
  ...each('Stripe', 'sk_live_ sk_test_', '<a99>'),
  ...each('Shopify', 'shpat_ shpca_ shppa_ shpss_', '<h32>'),
  ...each('Doppler', 'dp.ct. dp.pt. dp.st. dp.st.dev. dp.sa. dp.said. dp.scim. dp.audit.', '<a43>'),
  ...each('Cloudflare', 'cfk_ cfut_ cfat_', '<a40><h8>'),
  ['Heroku', 'HRKU-<h8>-<h4>-<h4>-<h4>-<h12>'],
  ['Heroku', 'HRKU-AA<u58>'],
  ...each(
    'Tailscale',
    'tskey-api- tskey-auth- tskey-client- tskey-scim- tskey-webhook-',
    '<a7>CNTRL-<a18>',
  ),
  ...each('Netlify', 'nfp_ nfc_ nfo_ nfu_ nfb_', '<a36>'),
  ...each('Vercel', 'vcp_ vci_ vca_ vcr_ vck_', '<a56>'),
  ['Sentry', 'sntryu_<h64>'],
  ['Sentry', 'sntrys_eyJ<b120>=_<b43>'],
  ['Docker', 'dckr_pat_<u27>'],
  ['Grafana', 'glsa_<a32>_<h8>'],
];

/** These are as a model recalled them, or as others describe them. */
const RECALLED = [
  ['GitHub', 'github_pat_<a22>_<a59>'],
  ['GitLab', 'glpat-<u27>.01.<l9>'],
  ['Slack', 'xapp-1-A<U10>-<d13>-<h64>'],
  ['Slack', 'xoxe.xoxp-1-<a160>'],
  ['Slack', 'https://hooks.slack.com/services/T<U8>/B<U10>/<a24>'],
  ['Stripe', 'rk_live_<a99>'],
  ['Stripe', 'whsec_<a32>'],
  ...each('Vault', 'hvs. hvr.', '<a24>'),
  ...each('Vault', 'hvs.CAES hvb.AAAA', '<u90>'),
  ...each('AWS', 'AKIA ASIA', '<U16>'),
  ['Google', 'AIza<u35>'],
  ['Google', 'ya29.<u160>'],
  ['Google', 'GOCSPX-<u28>'],
  ['Azure', '<a3>8Q~<u34>'],
  ['Azure', '<a76>AZDO<a4>'],
  ...each('DigitalOcean', 'dop_v1_ doo_v1_ dor_v1_', '<h64>'),
  ['npm', 'npm_<a36>'],
  ['PyPI', 'pypi-AgEIcHlwaS5vcmc<u150>'],
  ['RubyGems', 'rubygems_<h48>'],
  ['NuGet', 'oy2<l43>'],
  ['Hugging Face', 'hf_<a34>'],
  ['OpenAI', 'sk-proj-<u156>'],
  ['Anthropic', 'sk-ant-api03-<u93>AA'],
  ['Groq', 'gsk_<a52>'],
  ['SendGrid', 'SG.<u22>.<u43>'],
  ['Mailchimp', '<h32>-us<d2>'],
  ['Twilio', 'SK<h32>'],
  ['Supabase', 'sb_secret_<a22>_<h8>'],
  ['Supabase', 'sbp_<h40>'],
  ['Grafana', 'glc_eyJ<b120>='],
  ['Terraform', '<a14>.atlasv1.<a67>'],
  ['Pulumi', 'pul-<h40>'],
  ['Databricks', 'dapi<h32>'],
  ['Atlassian', 'ATATT3<u177>=<U8>'],
  ['Linear', 'lin_api_<a40>'],
  ['Notion', 'ntn_<d11><a35>'],
  ['Postman', 'PMAK-<h24>-<h34>'],
  ['Telegram', '<d10>:AA<u33>'],
  ['Discord', 'MT<a24>.G<u5>.<u38>'],
  ['Discord', 'https://discord.com/api/webhooks/<d19>/<u68>'],
  ['age', 'AGE-SECRET-KEY-1<U58>'],
  ['JWT', 'eyJ<u33>.eyJ<u80>.<u43>'],
  ...['PRIVATE KEY', 'RSA PRIVATE KEY', 'OPENSSH PRIVATE KEY', 'PGP PRIVATE KEY BLOCK'].map(
    (label) => ['Key', block(label)],
  ),
  [
    'PuTTY',
    'PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: none\nComment: ana\nPublic-Lines: 1\n<b64>\nPrivate-Lines: 1\n<b48>\nPrivate-MAC: <h64>',
  ],
];

/** Secrets with no form of their own, where people leave them. */
const IN_CONTEXT = [
  'SECRET_KEY=<h64>',
  'DB_PASSWORD=<a12>',
  'export PGPASSWORD="<a6> <a6>"',
  "SECRET_KEY = 'django-insecure-<l9>#(<l9>$%<l9>'",
  'token := "<a32>"',
  'const apiKey: string = `<h32>`;',
  "config['api_key'] = '<h8>-<h4>-<h4>-<h4>-<h12>'",
  "'password' => '<a5>!<a6>',",
  "define('DB_PASSWORD', '<a14>');",
  '{"client_secret":"<u40>"}',
  '"{\\"access_token\\":\\"<a40>\\"}"',
  '  password: <a8>7&<a6>',
  '- name: DB_PASSWORD\n  value: <a16>',
  'client-key-data: LS0t<b300>==',
  'spring.datasource.password=<a9>4',
  'aws_secret_access_key = <b40>',
  'APP_KEY=base64:<b43>=',
  '//registry.example.org/:_authToken=<h8>-<h4>-<h4>-<h4>-<h12>',
  '"auth": "<b40>"',
  'AccountName=shop;AccountKey=<b86>==;EndpointSuffix=core.windows.net',
  'Server=db;User Id=sa;Password=<a7>1!<a4>;Encrypt=true',
  '<password><a9>4</password>',
  'machine example.org login ana password <a20>',
  'postgres://app:<a14>@db/shop',
  'redis://:<a8>@<a8>@cache:6379',
  'https://example.org/api?access_token=<a32>&page=2',
  'https://shop.blob.core.windows.net/a?sv=2022-11-02&sig=<a43>%3D',
  'Authorization: Bearer <u40>',
  'Authorization: Basic <b28>',
  'curl -H "X-Api-Key: <a32>" https://example.org',
  'curl -u ana:<a10> https://example.org',
  "curl https://example.org \\\n  --user 'ana:<a6> <a6>'",
  'mysql -u root -p<a10> shop',
  'docker login -u ana -p <a12>',
  'deploy --token <a32>',
  "CREATE USER app WITH PASSWORD '<a9>4';",
  'the password is <a9>4',
].map((form) => ['Context', form]);

export const FORMS = { documented: DOCUMENTED, recalled: RECALLED, inContext: IN_CONTEXT };

/** `parts` are the stretches that were drawn, none of which may be left after masking. */
export function sampleOf(form, seed) {
  const parts = [];
  const text = form.replace(/<(\w)(\d+)>/g, (_, name, length) => {
    const bytes = createHash('shake256', { outputLength: Number(length) })
      .update(`${seed} ${form} ${parts.length}`)
      .digest();
    parts.push(
      Array.from(bytes, (byte) => ALPHABETS[name][byte % ALPHABETS[name].length]).join(''),
    );
    return parts.at(-1);
  });
  return { text, parts };
}

/** Whether no four drawn characters in a row are left, other than by chance in the form's own words. */
export function isAllMasked(masked, form, { parts }) {
  const pieces = parts.flatMap((part) =>
    [...part.matchAll(/(?=(.{4}))/g)].map(([, piece]) => piece),
  );
  return pieces.every((piece) => !masked.includes(piece) || `${form}[masked]`.includes(piece));
}
