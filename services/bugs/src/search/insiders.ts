import { type Filter, isInsider, type Viewer, visibleProducts } from "@lacewing/access";

/** The ids of the products whose private comments and attachments the viewer sees. */
export function productsInside({ caller, catalog }: Viewer): string[] {
  return visibleProducts(caller, catalog).flatMap(({ id }) => (isInsider(caller, id) ? id : []));
}

/** Bugs by number: `open` for whoever sees them, `inside` only where the viewer sees private parts. */
export function eitherOf(viewer: Viewer, open: number[], inside: number[]): Filter {
  const products = productsInside(viewer);
  if (products.length === 0 || inside.length === 0) return { _id: { $in: open } };
  return { $or: [{ _id: { $in: open } }, { _id: { $in: inside }, product: { $in: products } }] };
}
