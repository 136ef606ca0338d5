const raw = String.raw;

/** One fixture for each language, or family of forms. See `expectedIn`. */
export const FORMS = {
  JavaScript: {
    "a.ts": `
import { env as nodeEnv } from "node:process";
use(process.env.U_DOT, process.env["U_INDEX"], process.env?.U_CHAIN, process.env[\`U_TICKS\`], process.env.U_BANG!);
const a = process.env.D_NULLISH ?? "x", b = Number(process.env.D_OR) || 3;
const c = process.env.O_NULL ?? null;
if (!process.env.R_THROWS || !process.env.R_TOO) throw new Error("missing");
if (!process.env.R_BLOCK) {
  console.error("missing");
  process.exit(1);
}
assert(process.env.R_ASSERT);
const key = process.env.R_LATER;
if (!key) throw new Error("no key");
if (process.env.O_IF) run(process.env.O_IF);
if (!process.env.O_WARNS) console.warn("unset");
const on = process.env.O_EQUALS === "1" && "O_IN" in process.env;
const { U_PLAIN, U_RENAMED: other, D_DESTRUCTURED = "d", ...rest } = process.env;
const e = process.env;
use(e.U_ALIAS, nodeEnv.U_IMPORTED, import.meta.env.U_META, import.meta.env.MODE, Deno.env.get("U_DENO"), Bun.env.U_BUN);
process.env.NO_WRITE = "1";
delete process.env.NO_DELETE;
process.env.D_ASSIGNS ??= "1";
const get = key => process.env[key];
function setEnv(key, value) {
  saved[key] = process.env[key];
}
use(get("U_LAMBDA"), setEnv("NO_SETTER", "1"), parseInt(process.env.D_RADIX, 10) || 3);
const required = require("node:process").env;
use(required.U_REQUIRED, process.env.R_CALLED ?? (() => { throw new Error(); })());
const NAME = "U_CONSTANT";
use(process.env[NAME], process.env[computed], process.env.NODE_ENV, process.env.GITHUB_SHA, process.env.npm_package_version);
for (const name of ["R_LOOP_A", "R_LOOP_B"]) {
  if (!process.env[name]) throw new Error(name);
}
interface ProcessEnv { NO_DECLARED: string }
new Map().get("NO_MAP");
`,
  },
  "JavaScript's comments, strings and regular expressions": {
    "a.jsx": `
// process.env.NO_LINE
/* process.env.NO_BLOCK */
use("process.env.NO_DOUBLE", 'process.env.NO_SINGLE', \`process.env.NO_TEMPLATE \${process.env.U_INSIDE} \${\`\${process.env.U_NESTED}\`}\`);
s.replace(/'/g, ""); use(process.env.U_AFTER_REGEX); s.replace(/[/"\`]/, '');
use(/process.env.NO_REGEX/, a / process.env.U_DIVISOR / 2, "http://x", process.env.U_AFTER_URL);
const page = <p>Don't set <code>process.env.NO_PROSE</code> at https://x.test {process.env.U_JSX}, it's fine</p>;
`,
  },
  "Vue, Svelte and Astro": {
    "a.vue": `<template><p>It's process.env.NO_TEXT <!-- {process.env.NO_HTML} --></p></template>\n<script setup lang="ts">\nuse(import.meta.env.U_VUE);\n</script>\n`,
    "a.svelte": `<script>\nimport { R_STATIC } from "$env/static/private";\nimport { env } from "$env/dynamic/private";\nuse(env.U_DYNAMIC);\n</script>\n<p>Don't {import.meta.env.U_MARKUP}</p>`,
    "a.astro": `---\nimport { U_ASTRO } from "astro:env/client";\nuse(import.meta.env.U_FRONT);\n---\n<p>process.env.NO_ASTRO</p>`,
  },
  "JavaScript's schemas and getters": {
    "t3.mjs": `const flag = z.enum(["a"]).optional();
export const env = createEnv({
  server: { R_T3: z.string().url(), O_T3: z\n.string()\n.optional(), D_T3: z.coerce.number().default(3), O_NAMED: flag },
  runtimeEnv: { R_T3: process.env.R_T3, O_T3: process.env.O_T3 },
});`,
    "zod.ts": `const schema = z.object({ R_ZOD: z.string(), D_ZOD: z.string().default("a") });\nexport default schema.parse(process.env);`,
    "form.ts": `const schema = z.object({ NO_FORM: z.string() });\nuse(process.env.U_BESIDE);`,
    "envalid.js": `cleanEnv(process.env, { R_ENVALID: str(), D_ENVALID: port({ default: 1 }), O_ENVALID: str({ default: undefined }), R_DEV: str({ devDefault: "a" }) });`,
    "nest.ts": `import { ConfigService } from "@nestjs/config";
ConfigModule.forRoot({ validationSchema: Joi.object({ O_JOI: Joi.string(), R_JOI: Joi.string().required() }) });
use(this.config.get<string>("U_NEST"), configService.get("D_NEST", 1), config.getOrThrow("R_NEST"), configService
  .get("U_WRAPPED_LINE"), config.get("a.b"), cache.get("NO_CACHE"));`,
    "getter.js": `use(env.get("U_ADONIS"), env.get("R_ENV_VAR").required().asString(), env.get("D_ENV_VAR").default("1"));`,
    "convict.js": `convict({ port: { default: 80, env: "D_CONVICT" } });`,
    "worker.ts": `export default { fetch(request, env) { use(env.U_WORKER_TOKEN, env.NO_STORE.get("a")); } };`,
  },
  "JavaScript's wrappers in other files": {
    "lib/read.ts": `export const read = (name: string) => process.env[name];
export function need(name: string): string {
  const value = read(name);
  if (!value) throw new Error(name);
  return value;
}
export function getEnv(name, fallback) {
  const value = process.env[name] ?? fallback;
  if (value === undefined) throw new Error(name);
  return value;
}`,
    "lib/raw.ts": `const all = { ...process.env };\nexport default all;`,
    "lib/keys.ts": `export const KEYS = { token: "U_TABLE" };\nexport const TOKEN_NAME = "U_EXPORTED";`,
    "lib/settings.ts": `export class Settings {\n  get(key: string) {\n    return process.env[key];\n  }\n}`,
    "lib/more.ts": `import { getEnv } from "./read";\nexport const intEnv = (name: string) => parseInt(getEnv(name));`,
    "a.ts": `import { read, need } from "./lib/read.js";\nimport raw from "./lib/raw";\nuse(read("U_READ"), need("R_NEED"), read("D_AFTER") ?? 1, raw.U_RAW);`,
    "b.ts": `import { getEnv as fromEnv } from "@/lib/read";\nuse(fromEnv("R_RENAMED"), fromEnv("D_GIVEN", "x"));`,
    "c.ts": `import { TOKEN_NAME } from "./lib/keys";\nuse(process.env[TOKEN_NAME]);`,
    "d.ts": `import { Settings } from "./lib/settings";\nuse(settings.get("U_METHOD"), headers.get("NO_HEADER"));`,
    "table.ts": `const logins = [{ tokenEnv: "U_LABELLED", code: "NO_CODE" }];\nuse(process.env[login.tokenEnv]);`,
    "pair.ts": `function pair(id, secret) {\n  return [process.env[id], process.env[secret]];\n}\npair("U_FIRST", "U_SECOND");`,
    "e.ts": `import { read } from "some-library";\nread("NO_OTHER");`,
    "f.ts": `import { intEnv } from "./lib/more";\nintEnv("R_TWO_DEEP");`,
    "g.ts": `import { KEYS } from "./lib/keys";\nuse(process.env[KEYS.token]);`,
  },
  "JavaScript's lists, and schemas that another file parses with": {
    "check.js": `
for (const name of ["R_LOOPED"]) if (!process.env[name]) throw new Error(name);
const NEEDED = ["R_GATHERED", "R_GATHERED_TOO"];
const missing = NEEDED.filter((name) => !process.env[name]);
if (missing.length > 0) throw new Error(missing.join());
const { R_UNPACKED, O_UNPACKED: flag } = process.env;
if (!R_UNPACKED) throw new Error("unset");
if (flag) run();
`,
    "settings.ts": 'export const configSchema = z.object({ R_KEY: z.string(), D_KEY: z.string().default("a") });',
    "form.ts": "export const formSchema = z.object({ NO_FIELD: z.string() });",
    "global-setup.ts": "use(process.env.NO_TEST_DATABASE);",
  },
  "node-config": { "config/custom-environment-variables.json": '{ "db": { "url": "O_URL", "__format": "json" } }' },
  "Go's trimmed reads": {
    "main.go":
      'func main() {\n\tif token := strings.TrimSpace(os.Getenv("O_TRIMMED")); token != "" {\n\t\tuse(token)\n\t}\n}\n',
  },
  "dotenv-java": {
    "Settings.java": `
class Settings {
  private Dotenv values;
  String token() { return values.get("U_TOKEN"); }
  Optional<String> note() { return Optional.ofNullable(this.values.get("O_NOTE")); }
  String level() { return Objects.requireNonNullElse(System.getenv("D_LEVEL"), "info"); }
}`,
  },
  "scripts without an extension": {
    "bin/release": "#!/usr/bin/env bash\necho ${R_TARGET:?}\n",
    "bin/report": "#!/usr/bin/env perl\nprint $NO_SCALAR;\n",
  },
  Python: {
    "a.py": `"""os.environ["NO_DOCSTRING"]"""
import os
from os import getenv as ge, environ
# os.getenv("NO_COMMENT")
use(os.environ["R_INDEX"], os.getenv("U_GETENV"), os.environ.get("D_GET", "a"), os.getenv("D_KEYWORD", default=1))
use(os.getenv("D_OR") or "a", ge("U_ALIAS"), environ["R_BARE"], os.getenv("O_NONE", None), int(os.getenv("R_INT")))
use(f"{os.environ['R_FSTRING']} os.getenv('NO_TEXT')", 'os.getenv("NO_STRING")')
os.environ["NO_WRITE"] = "1"
os.environ.setdefault("D_SETDEFAULT", "1")
if "O_IN" in os.environ:
    use(os.environ["O_IN"])
try:
    use(os.environ["O_CAUGHT"])
except KeyError:
    pass
token = os.getenv("R_RAISES")
if token is None:
    raise RuntimeError()
`,
    "conf.py": `import os\n\ndef flag(name: str, default: str = "no") -> bool:\n    return os.getenv(name, default) == "yes"\n`,
    "b.py": `from conf import flag\nflag("D_WRAPPED")\nflag("R_FLAGGED", required=True)\n`,
    "settings.py": `env = environ.Env(D_SCHEME=(bool, False))\nuse(env("R_DJANGO"), env.bool("D_DJANGO", default=False), env("D_SCHEME"), env("R_CAST", int))\n`,
    "c.py": `from decouple import config\nuse(config("R_DECOUPLE", cast=int), config("D_DECOUPLE", default=1))\n`,
  },
  Ruby: {
    "a.rb": raw`# ENV["NO_COMMENT"]
use ENV["U_INDEX"], ENV.fetch("R_FETCH"), ENV.fetch("D_FETCH", 1), ENV.fetch("O_NIL", nil)
a = ENV.fetch("D_BLOCK") { 5 }
b = ENV.fetch("R_RAISES") { raise "missing" }
c = ENV["D_PRESENCE"].presence || "x"
use ENV.key?("O_KEY"), ENV['O_PRESENT'].present?, ENV.values_at("U_ONE", "U_TWO")
ENV["NO_WRITE"] = "1"
raise "missing" unless ENV["R_UNLESS"]
text = <<~TEXT
  It's ENV["NO_HEREDOC"] and #{ENV["U_HEREDOC"]}
TEXT
s.gsub(/"/, ""); use "#{ENV['U_INTERPOLATED']} ENV['NO_STRING']"
=begin
ENV["NO_BLOCK"]
=end
Dotenv.require_keys("R_DOTENV")
d = ENV.fetch "D_NO_BRACKETS", 1
NAMES = %w[U_WORD_A U_WORD_B].freeze
NAMES.each { |name| use ENV[name] }
`,
    "config/database.yml": `# ENV["NO_YAML"]\npool: <%= ENV.fetch("D_ERB") { 5 } %>\n# <%= ENV["U_IN_YAML_COMMENT"] %> <%# ENV["NO_ERB"] %>\n`,
  },
  Go: {
    "a.go": `package main
// os.Getenv("NO_COMMENT")
const envName = "U_CONSTANT"
type Config struct {
	A string \`env:"R_TAG,required"\`
	B int    \`env:"D_TAG" envDefault:"1"\`
	C struct {
		D string \`env:"D_INLINE,default=a"\`
	}
	E string \`json:"NO_JSON"\`
}
func main() {
	use(os.Getenv("U_GETENV"), os.Getenv(envName), \`os.Getenv("NO_RAW")\`, '"', getEnv("D_WRAPPED", "a"), must("R_WRAPPED"))
	_, ok := os.LookupEnv("O_LOOKUP")
	url := os.Getenv("R_FATAL")
	if url == "" {
		log.Fatal("missing")
	}
	port := os.Getenv("D_ASSIGNED")
	if port == "" {
		port = "80"
	}
	use(cmp.Or(os.Getenv("D_OR"), "a"))
	viper.BindEnv("key", "O_VIPER")
}`,
    "b.go": `package main
func getEnv(key, fallback string) string {
	if value, ok := os.LookupEnv(key); ok {
		return value
	}
	return fallback
}
func must(key string) string {
	value, ok := os.LookupEnv(key)
	if !ok {
		panic(key)
	}
	return value
}`,
  },
  "PHP and Symfony": {
    "a.php": `<p>getenv('NO_PAGE') isn't code</p><?php
// env('NO_COMMENT')
use(getenv('U_GETENV'), $_ENV['D_NULLISH'] ?? 'a', getenv("D_ELVIS") ?: 'a', $_SERVER['U_SERVER'], $_SERVER['HTTP_HOST']);
use(env('U_LARAVEL'), env('D_OUTER', env('U_INNER')), "env('NO_STRING')", $app->env('NO_METHOD'));
$text = <<<EOT
  It's env('NO_HEREDOC')
  EOT;
Dotenv::createImmutable(__DIR__)->required(['R_DOTENV']);
#[Autowire(env: 'int:R_AUTOWIRE')]
?> getenv('NO_AFTER')`,
    "a.blade.php": `<p>It's {{ env('U_BLADE') }} {{-- env('NO_BLADE') --}}</p>`,
    "config/services.yaml": `a: '%env(R_PLAIN)%'\nb: '%env(int:default:param:D_PARAM)%'\nc: '%env(default::O_EMPTY)%'\n# d: '%env(NO_YAML)%'\n`,
  },
  Rust: {
    "a.rs": `// env::var("NO_COMMENT")
fn main<'a>(x: &'a str) {
    use_all(env::var("R_EXPECT").expect("set"), std::env::var("R_TRY")?, env::var("D_OR").unwrap_or_else(|_| "a".into()));
    use_all(env::var("O_OK").ok(), env!("R_MACRO"), option_env!("O_MACRO"), env!("CARGO_PKG_NAME"), r#"env::var("NO_RAW")"#, '"');
    if let Ok(value) = env::var("O_IF") {}
    use_all(lookup("O_WRAPPED")?);
}
fn lookup<T>(key: &str) -> Result<Option<T>>
where
    T: FromStr,
{
    match env::var(key) {}
}
struct Options {
    #[arg(long, env = "D_CLAP", default_value = "1")]
    a: u16,
    #[arg(env = "O_CLAP")]
    b: Option<String>,
}
#[cfg(test)]
mod tests { fn t() { env::var("NO_TEST"); } }`,
  },
  "Java, Kotlin and Spring": {
    "src/main/java/com/example/A.java": `class A {
  // System.getenv("NO_COMMENT")
  @Value("\${R_VALUE}") String a;
  @Value("\${D_VALUE:1}") String b;
  @Value("\${some.property}") String c;
  static String setting(String name) {
    return System.getenv(name);
  }
  void run() {
    use(System.getenv("U_GETENV"), System.getenv().getOrDefault("D_MAP", "a"), setting("U_WRAPPED"), '"');
    use(Objects.requireNonNull(System.getenv("R_NON_NULL")), Optional.ofNullable(System.getenv("D_OR_ELSE")).orElse("a"));
  }
}`,
    "A.kt": `val a = System.getenv("D_ELVIS") ?: "a"\nval b = "\${System.getenv("R_BANG")!!}"\nval c = System.getenv("R_ERROR") ?: error("unset")`,
    "src/main/resources/application.yml": "url: ${R_YAML}\nport: ${D_YAML:80}\nx: ${O_EMPTY:}\n# y: ${NO_YAML}\n",
  },
  "C#": {
    "A.cs": `// Environment.GetEnvironmentVariable("NO_COMMENT")
Use(@"C:\\", Environment.GetEnvironmentVariable("U_PLAIN"), Environment.GetEnvironmentVariable("D_NULLISH") ?? "a");
var a = Environment.GetEnvironmentVariable("R_THROWS") ?? throw new Exception();
Use($"{Environment.GetEnvironmentVariable("U_INSIDE")}", builder.Configuration["U_CONFIGURATION"], config["Logging:Level"]);`,
  },
  Elixir: {
    "config/runtime.exs": `# System.get_env("NO_COMMENT")
@doc """
System.get_env("NO_DOC")
"""
use(System.get_env("U_GET"), System.get_env("D_GET", "a"), System.fetch_env!("R_FETCH"), System.fetch_env("O_FETCH"))
url =
  System.get_env("R_RAISES") ||
    raise "missing"
port = String.to_integer(System.get_env("D_OR") || "4000")
"U_PIPED" |> System.get_env()`,
  },
  Prisma: { "schema.prisma": `datasource db {\n  url = env("R_PRISMA")\n  // directUrl = env("NO_COMMENT")\n}` },
  shell: {
    "deploy.sh": `#!/bin/sh
# $NO_COMMENT
NO_LOCAL=1
D_SELF="\${D_SELF:-a}"
echo "it's #1 $U_QUOTED" '$NO_SINGLE' \\$NO_ESCAPED $NO_LOCAL \${D_DEFAULT:-\${U_NESTED}} \${R_NEEDED:?set it} \${O_PLUS:+x} $HOME $1 \${#}
for NO_LOOP in a b; do echo "$NO_LOOP $(awk '{print $NF}')"; done
read -r NO_READ; echo $NO_READ
cat <<'EOF'
$NO_HEREDOC
EOF
cat <<EOF
it's $U_HEREDOC
EOF
if [ -n "$O_TESTED" ]; then echo $O_TESTED; fi`,
  },
  Dockerfile: {
    Dockerfile: `ARG NO_VERSION=20\nFROM node:$NO_VERSION\nARG U_ARGUMENT\nENV NO_SET=1\n# ARG NO_COMMENT\nRUN --mount=type=secret,id=a,env=R_SECRET,required=true echo $NO_SET $NO_FROM_IMAGE\nCMD node --port $U_AT_START\n`,
  },
  Compose: {
    "compose.yaml": `services:\n  app:\n    image: "app:\${D_TAG:-latest}" # \${NO_COMMENT}\n    command: echo $$NO_ESCAPED $U_BARE\n    environment:\n      - O_PASSED\n      - NO_SET=\${R_NEEDED:?}\n      - U_SAME=\${U_SAME}\n`,
  },
};
