/** Markdown of the kinds that people paste: a pull request, an assistant's answer, and a script with no fence. */
export const PULL_REQUEST = `## Add jitter to retries

Fixes #123, which 4f2a9c1 brought in. See [the design note](https://wiki.example.org/retries) and \`src/retry.ts\`.

- [x] Back off with **full jitter**
- [ ] Update the ~~wiki~~ runbook
  - Ask whoever is on call this week to read it before the release goes out

| Case | Before | After |
| :--- | ---: | :---: |
| 100 workers | 41 s | **6 s** |
| \`attempts = 1\` | 0.2 s | same |`;

export const ANSWER = `### Why the build fails

There are **two** likely causes:

1. **The lock file is stale.** Run:
   \`\`\`sh
   npm ci --ignore-scripts
   \`\`\`
2. **\`__init__.py\` is missing**, so _nothing_ in \`tools/\` imports.

---

> **Note:** clear the cache first, with \`\`\`npm cache verify\`\`\`.`;

export const SCRIPT = `# Build everything
set -e
for f in *.ts *.js; do
  echo "**$f**"
done`;
