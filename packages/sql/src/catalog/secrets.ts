const SECRET_KEY =
  /secret|password|passphrase|token|credential|jaas|(?:access|api)[.-]?key|[.-]key$/i;
const URL_WITH_PASSWORD = /:\/\/[^/]*:[^/]*@/;

/** Goes by names, as keys have many spellings, and some belong to plugins that are not loaded. */
export function isSecret(key: string, value: unknown): boolean {
  return SECRET_KEY.test(key) || URL_WITH_PASSWORD.test(String(value));
}
