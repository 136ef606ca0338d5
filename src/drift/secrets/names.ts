const SECRET_NAME =
  /SECRET|PASS(?:W|PHRASE|$|_)|PWD|TOKEN|KEY|PRIVATE$|CREDENTIAL|SALT|PEPPER|DSN|CERT|AUTH$|WEBHOOK|LICEN[CS]E|CONN(?:ECTION)?_?STR|(?:^|_)PIN$|(?:DATABASE|DB|POSTGRES|MYSQL|MONGO|REDIS|AMQP|BROKER|SMTP)\w*_UR[LI]$/i;

/** The name suggests a value that nobody would write in a committed file. It errs towards yes. */
export function isNamedAsSecret(name: string): boolean {
  return SECRET_NAME.test(name);
}
