import specs from "@asyncapi/specs";
import { allOperations } from "@lacewing/contracts";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { asyncApiDocument } from "../../services/gateway/src/api/asyncapi.ts";
import { openApiDocument } from "../../services/gateway/src/api/openapi.ts";

const plain = (document) => JSON.parse(JSON.stringify(document));

test("the OpenAPI document is valid, and names each operation once", async () => {
  const document = plain(openApiDocument("https://bugs.example.test"));
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  const ids = Object.values(document.paths).flatMap((path) =>
    Object.values(path).map(({ operationId }) => operationId),
  );
  expect(new Set(ids).size).toBe(allOperations.filter(({ http }) => http).length);
});

test("the AsyncAPI document is valid", () => {
  const validate = new Ajv({ strict: false, validateFormats: false, meta: false, validateSchema: false }).compile(
    specs.schemas["3.0.0"],
  );
  expect(validate(plain(asyncApiDocument())), JSON.stringify(validate.errors)).toBe(true);
  expect(validate({ ...plain(asyncApiDocument()), info: {} })).toBe(false);
});
