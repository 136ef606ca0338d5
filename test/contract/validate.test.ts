import { describe, expect, test } from "vitest";
import { resolve } from "./support.js";

/** The values, of those given, that the declaration accepts. */
async function accepted(body, values) {
  const contract = `variables:\n${values.map((_, index) => `  V${index}: ${body}\n`).join("")}`;
  const provided = new Map(values.map((value, index) => [`V${index}`, value]));
  const resolution = await resolve(contract, {}, { provided });
  return values.filter((_, index) => !resolution.values.get(`V${index}`).fault);
}

describe("types", () => {
  test.each([
    [
      "type: int",
      ["42", "+7", "-0", "007", " 12 ", "1_000", "٤٢"],
      ["", "0x10", "1.0", "1e3", "1__0", "1_", "- 1", "9".repeat(4301)],
    ],
    ["type: bool", ["true", "FALSE", "1", "0", "Yes", "no"], ["", "on", "y", " true"]],
    [
      "type: url",
      [
        "https://a.example",
        "mongodb://a:1,b:2/x",
        "http://[::1]:80",
        "http://h:abc",
        " http://a b",
        "sqlite:///a.db",
        "file:///a",
        "jdbc:postgresql://h/d",
        "postgres://u:p[w@h/d",
      ],
      [
        "",
        "a.example",
        "localhost:5432",
        "//h/p",
        "1a://h",
        "http://?q",
        "http:///a",
        "http://[::1",
        "http://[nope]",
        "http://a\uff0fb",
      ],
    ],
    [
      "format: json",
      ['{"a": [1]}', "5", "null", "NaN", "[-Infinity]", '"NaN"'],
      ["", "{a: 1}", "[1,]", "-NaN", "1NaN"],
    ],
    [
      "format: csv",
      ["a", "a,b", ",b", '"a,b', "a\r\nb", '"a\rb"'],
      ["", " , ", '""', "\na", "a\rb", "a".repeat(131_073)],
    ],
    ["type: number", ["1", "-0.5", ".5", "1e3"], ["", "1,5", "0x10", "Infinity", "1e999"]],
    ["type: port", ["1", "8080", "65535"], ["", "0", "65536", "-1", "80.0"]],
    ["type: email", ["a.b+c@example.com", "root@localhost"], ["", "a", "a@b@c", "a b@c.d", "a..b@c.d", "a@-c.d"]],
    [
      "type: host",
      ["db", "my_db.example.com.", "10.0.0.1", "::1", "[::1]"],
      ["", "a b", "db:5432", "256.0.0.1", "http://db", "-a"],
    ],
    ["type: uuid", ["123e4567-e89b-12d3-a456-426614174000"], ["", "123e4567e89b12d3a456426614174000"]],
    ["type: duration", ["0", "500ms", "1.5h", "1h30m", "1h 30m", "7d"], ["", "30", "5 lightyears", "1y", "-1s", "1s "]],
    ["type: semver", ["1.4.0", "1.0.0-rc.1+build.05"], ["", "1.4", "v1.4.0", "01.0.0", "1.0.0-01"]],
    ["type: int, min: 1, max: 10", ["1", "1_0", "٥"], ["0", "11", "٤٢"]],
    ["type: duration, min: 1s, max: 1m", ["1000ms", "60s"], ["999ms", "1m1s"]],
    ["minLength: 3", ["abc", "🍞🥐🥖"], ["ab", "🍞🥐"]],
    ["type: url, schemes: [https, 'wss://']", ["HTTPS://a", "wss://a"], ["http://a"]],
    ["choices: [fast, 1]", ["fast", "1"], ["Fast", "fast "]],
  ])("%s", async (fields, good, bad) => {
    expect(await accepted(`{ ${fields} }`, [...good, ...bad])).toEqual(good);
  });

  test("choices are checked before the pattern, and the pattern before the type", async () => {
    const body = "{ type: int, choices: [a, bb], pattern: . }";
    const { values } = await resolve(`variables: { A: &v ${body}, B: *v, C: *v }`, { A: "z", B: "bb", C: "a" });
    expect([...values.values()].map(({ fault }) => fault.detail)).toEqual([
      "Expected one of: a, bb",
      "Value does not match pattern: .",
      "Expected an integer",
    ]);
  });

  test("a default that only YAML 1.1 makes valid still passes", async () => {
    const contract =
      "variables: { A: { type: bool, default: on }, B: { type: int, default: 0x1F }, C: { default: true, choices: ['True'] } }";
    expect((await resolve(contract)).findings).toEqual([]);
  });

  test("a near choice is suggested, unless that would give away a sensitive value", async () => {
    const contract = "variables: { A: { choices: [debug, info], sensitive: false }, B: { choices: [debug, info] } }";
    const [open, sensitive] = (await resolve(contract, { A: "dbeug", B: "dbeug" })).findings;
    expect(open.fix).toBe("Did you mean `debug`?");
    expect(sensitive.fix).not.toContain("debug");
  });
});

describe("patterns", () => {
  test.each([
    ["v\\d|v\\db", ["v1", "v1b", "v٤"], ["xv1", "v1bx", "v1\n"]],
    ["^\\w+$", ["größe"], ["a b"]],
    ["(?a)\\w+", ["abc"], ["größe"]],
    ["[^\\W_]+", ["größe", "a1"], ["a_", "é!"]],
    ["[\\W\\d]+", ["§1"], ["é"]],
    ["é\\b.*", ["é é"], ["éé"]],
    ["(?P<q>[ab])x(?P=q)", ["axa"], ["axb"]],
    ["(?<q>[ab])x\\k<q>", ["axa"], ["axb"]],
    ["a++(b)\\1", ["aabb"], ["aab"]],
    ["a*+a", [], ["a", "aa"]],
    ["(?>a|ab)c", ["ac"], ["abc"]],
    ["(?i)sk_[a-z]+", ["SK_abC"], ["pk_a"]],
    ["(?i:sk[a-c])_x", ["SkB_x"], ["skb_X"]],
    ["(?i)a(?-i:b)", ["Ab"], ["AB"]],
    ["(?s)a.b", ["a\nb"], ["ab"]],
    ["(?x) a \\  b # why\n [ ]", ["a b "], ["ab"]],
    ["\\Aa{,2}\\Z", ["", "aa"], ["aaa"]],
    ["a\\-\\_\\/{x}]", ["a-_/{x}]"], ["a"]],
    ["[]a][\\w-.][a\\-z][+-]", ["].-+"], ["].b+"]],
    ["\\p{Lu}\\u{1F35E}\\x41\\101", ["É🍞AA"], ["é🍞AA"]],
    ["(<)?\\w+(?(1)>)", ["<a>", "a"], ["<a", "a>"]],
    ["(?P<q>a)?(?(q)b|c)", ["ab", "c"], ["ac", "b"]],
    ["a(?#note)(?!b).(?<=c)", ["ac"], ["ab"]],
  ])("%j", async (pattern, good, bad) => {
    expect(await accepted(`{ pattern: ${JSON.stringify(pattern)} }`, [...good, ...bad])).toEqual(good);
  });
});
