import { canFileIn, visibleProducts } from "@lacewing/access";
import {
  bugzillaNames,
  type Field,
  hasOptions,
  nameKey,
  notFound,
  type Option,
  type Product,
} from "@lacewing/contracts";
import { searchableFields, visibleOptions } from "@lacewing/query";
import { numberFor, type RestCall, type RestMethod, restNameOf } from "./rest-call.ts";

export const getProductIds: RestMethod = async ({ visit: { caller }, catalog, id }) => ({
  ids: visibleProducts(caller, catalog).flatMap((product) =>
    id === "enterable" && !canFileIn(caller, product) ? [] : numberFor(product.id),
  ),
});

export const getProducts: RestMethod = async ({ visit: { caller }, catalog, directory, parameters, id }) => {
  const wanted = [...(id ? [id] : []), ...parameters.texts("names"), ...parameters.items("ids")].map(nameKey);
  const isWanted = (product: Product): boolean =>
    parameters.has("type")
      ? parameters.text("type") !== "enterable" || canFileIn(caller, product)
      : [product.name, product.key, String(numberFor(product.id))].some((each) => wanted.includes(nameKey(each)));
  const loginOf = (person?: string | null): string => directory.person(person ?? "")?.login ?? "";
  const flags = catalog.optionsOf("flags").map(({ name, description, retired }) => ({
    ...{
      id: numberFor(name),
      name,
      description,
      is_active: !retired,
      is_requestable: true,
      is_requesteeble: true,
      is_multiplicable: true,
    },
  }));
  const products = visibleProducts(caller, catalog)
    .filter(isWanted)
    .map((product) => {
      const valuesOf = (field: string, more: (option: Option) => object = () => ({})): object[] =>
        catalog
          .optionsOf(field, product.id)
          .map((option, sort_key) =>
            parameters.pick(
              { id: numberFor(option.id), name: option.name, is_active: !option.retired, sort_key, ...more(option) },
              `${field}s.`,
            ),
          );
      return parameters.pick({
        ...{
          id: numberFor(product.id),
          name: product.name,
          description: product.description,
          is_active: product.openForBugs,
        },
        ...{
          classification: "Unclassified",
          has_unconfirmed: true,
          versions: valuesOf("version"),
          milestones: valuesOf("milestone"),
        },
        default_milestone: catalog.optionsOf("milestone", product.id).find(({ isDefault }) => isDefault)?.name ?? "---",
        components: valuesOf("component", ({ description, defaultAssignee, defaultQaContact }) => ({
          ...{
            description,
            default_assigned_to: loginOf(defaultAssignee),
            default_qa_contact: loginOf(defaultQaContact),
          },
          flag_types: { bug: flags, attachment: flags },
        })),
      });
    });
  return { products };
};

const TYPES: Partial<Record<Field["type"], number>> = {
  text: 1,
  choice: 2,
  product: 2,
  multiChoice: 3,
  longText: 4,
  dateTime: 5,
  bug: 6,
  urls: 7,
  date: 9,
  number: 10,
};

/** Bugzilla lists fields by their names in its database. */
const storedNameOf = (field: Field): string =>
  (field.id === "assignee" ? undefined : bugzillaNames[field.id]?.[1]) ?? restNameOf(field);

function fieldsFor({ visit: { caller }, catalog }: RestCall, names: string[]): Field[] {
  const all = searchableFields({ caller, catalog }).filter((field) => field.custom || field.id in bugzillaNames);
  return names.length === 0
    ? all
    : names.map((value) => {
        const field = all.find((each) => storedNameOf(each) === value || String(numberFor(each.id)) === value);
        if (!field) throw notFound("unknownField", { value });
        return field;
      });
}

function valuesOf({ visit: { caller }, catalog }: RestCall, field: Field) {
  const own: (Pick<Option, "name"> & Partial<Option>)[] =
    field.id === "product" ? visibleProducts(caller, catalog) : visibleOptions({ caller, catalog }, field);
  return own.map(({ name, product, open, transitions, retired }, sort_key) => ({
    ...{
      name,
      sort_key,
      sortkey: sort_key,
      is_active: !retired,
      visibility_values: [catalog.product(product ?? "")?.name ?? []].flat(),
      is_open: open,
    },
    can_change_to: transitions?.map(({ to, needsComment }) => ({
      name: catalog.option(to)?.name,
      comment_required: needsComment,
    })),
  }));
}

export const getFields: RestMethod = async (call) => {
  const { visit, parameters, id } = call;
  const fields = fieldsFor(call, [...(id ? [id] : []), ...parameters.items("names"), ...parameters.items("ids")]).map(
    (field) =>
      parameters.pick({
        ...{
          id: numberFor(field.id),
          name: storedNameOf(field),
          display_name: visit.words.label(field),
          type: TYPES[field.type] ?? 0,
        },
        ...{
          is_custom: field.custom,
          is_mandatory: field.required,
          is_on_bug_entry: field.custom,
          visibility_field: null,
          visibility_values: [],
        },
        ...((hasOptions(field) || field.id === "product") && {
          value_field: field.perProduct ? "product" : null,
          values: valuesOf(call, field),
        }),
      }),
  );
  return { fields };
};

export const getLegalValues: RestMethod = async (call) => {
  const [name = "", product] = call.id?.split("/") ?? [];
  const within = call.catalog.products.find(({ id }) => String(numberFor(id)) === product)?.name;
  const values = fieldsFor(call, [name]).flatMap((field) => valuesOf(call, field));
  return {
    values: values.flatMap(({ name: value, visibility_values: [own = within] }) =>
      !product || own === within ? value : [],
    ),
  };
};
