import { expect, test } from "vitest";
import { FORMS } from "./forms.js";
import { expectedIn, findingsIn, readsIn } from "./scanning.js";

test.each(Object.entries(FORMS))("finds each read, and nothing else, in %s", async (_, files) => {
  expect(await readsIn(files)).toEqual(expectedIn(files));
});

test.each([
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["a byte-order mark", (text) => `\uFEFF${text}`],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
])("reads files saved with %s like clean ones", async (_, save) => {
  const files = { ".env.example": "OTHER=1\n", ...FORMS.JavaScript, ...FORMS.Ruby, ...FORMS.Compose, ...FORMS.Python };
  const saved = Object.fromEntries(Object.entries(files).map(([file, text]) => [file, save(text)]));
  expect(await findingsIn(saved)).toEqual(await findingsIn(files));
});

test("builds a pydantic field's name from its prefix or its alias", async () => {
  const reads = await readsIn({
    "config.py": `
class Settings(BaseSettings):
    """Docs: with a colon."""
    model_config = SettingsConfigDict(env_prefix="app_")
    db_url: str
    port: int = 80
    token: str | None = None
    hosts: Annotated[list[str], Field(min_length=1)]
    key: str = Field(..., alias="API_KEY")
    size: int = Field(default=3)

    def method(self):
        local: int = 1

class Form(BaseModel):
    name: str
`,
  });
  expect(reads).toEqual({
    APP_DB_URL: "R",
    APP_PORT: "D",
    APP_TOKEN: "O",
    APP_HOSTS: "R",
    API_KEY: "R",
    APP_SIZE: "D",
  });
});

test("gives a Go struct's fields the prefix that another package mounts it under", async () => {
  const reads = await readsIn({
    "main.go": 'package main\ntype Config struct {\n\tDB db.Config `envPrefix:"DB_"`\n}\n',
    "db/db.go": 'package db\ntype Config struct {\n\tHost string `env:"HOST,required"`\n}\n',
  });
  expect(reads).toEqual({ DB_HOST: "R" });
});

test("names envconfig's fields after the prefix that they are processed with", async () => {
  const reads = await readsIn({
    "main.go": 'package main\nfunc main() { envconfig.Process("shop", &c) }\n',
    "c.go": 'package main\ntype C struct {\n\tMaxSize int `split_words:"true" default:"1"`\n}\n',
  });
  expect(reads).toEqual({ SHOP_MAX_SIZE: "D" });
});

test("adds a wrapper's own prefix, and its change of case", async () => {
  const reads = await readsIn({
    "conf.py": 'import os\ndef from_env(key):\n    return os.environ[f"SHOP_{key.upper()}"]\n',
    "app.py": 'from conf import from_env\nfrom_env("api_key")\n',
  });
  expect(reads).toEqual({ SHOP_API_KEY: "R" });
});
