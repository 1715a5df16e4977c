import type { Environment } from "./environment.js";

const LINK: RegExp = /^(?:tcp|udp|sctp):\/\//;
const BY_PORT: RegExp = /^(.+)_PORT_\d+_(?:TCP|UDP|SCTP)(?:_(?:PROTO|PORT|ADDR))?$/;
const BY_SERVICE: RegExp = /^(.+)_SERVICE_(?:HOST|PORT(?:_\w+)?)$/;

/**
 * A test for the variables that Kubernetes sets for each service in a namespace. They are known as a family, since
 * `SHOP_SERVICE_HOST` alone may be the user's own, and so is a `SHOP_PORT` that holds no link.
 */
function serviceLinks(names: readonly string[], variables: Environment): (name: string) => boolean {
  const given = new Set(names);
  const get = (name: string): string | undefined => (given.has(name) ? variables.get(name) : undefined);
  const isLink = (name: string): boolean => LINK.test(get(name) ?? "");
  const services = new Set<string | undefined>();
  for (const name of names) {
    const service = BY_SERVICE.exec(name)?.[1];
    if (service !== undefined && isLink(`${service}_PORT`)) services.add(service);
    const owner = BY_PORT.exec(name)?.[1];
    if (owner === undefined) continue;
    if (isLink(name) || isLink(`${owner}_PORT`) || get(`${owner}_SERVICE_HOST`) !== undefined) services.add(owner);
  }
  return (name) =>
    services.has(BY_PORT.exec(name)?.[1]) ||
    services.has(BY_SERVICE.exec(name)?.[1]) ||
    (name.endsWith("_PORT") && services.has(name.slice(0, -"_PORT".length)) && isLink(name));
}

/**
 * The `names` that are no service links, and the variables to read them from. A link that is left out hides nothing:
 * what a `.env` file gives for its name applies.
 */
export function withoutServiceLinks(
  names: readonly string[],
  all: Environment,
): { readonly names: string[]; readonly variables: Environment } {
  const links = new Set(names.filter(serviceLinks(names, all)));
  const variables = all.preferringFiles(links);
  const rest = names.filter((name) => !(links.has(name) && variables.isReal(name)));
  // A `.env` file may hold links too, if it is a copy of a pod's environment.
  const isLink = serviceLinks(rest, variables);
  return { names: rest.filter((name) => !isLink(name)), variables };
}
