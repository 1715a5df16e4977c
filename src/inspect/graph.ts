import { ruleOfShape } from "../builders/builder.js";
import { traitsOf } from "../builders/kinds.js";
import type { Rule } from "../builders/rule.js";
import type { Shape } from "../builders/types.js";
import type { AnyInjector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import { fail, failOnAny } from "../issues/config-error.js";
import { visible } from "../issues/rendering.js";
import { Call, Collection, isStep, keysOfStep, Lazy, type Plan, Scoping, Service, type Step } from "../plan/steps.js";
import { appendKey } from "../tree/path.js";
import { pathOf, type Place } from "../tree/place.js";
import { dryContext, dryPlan, lacksVariable } from "./dry-run.js";

export type GraphFormat = "text" | "mermaid" | "dot";

interface Vertex {
  readonly id: string;
  /** The node's path, and under it what builds it. */
  readonly lines: readonly string[];
  readonly isService: boolean;
  readonly edges: Edge[];
}

interface Edge {
  readonly label: string;
  /** Set if it is built later than what takes it. */
  readonly later: "lazy" | "scoped" | undefined;
  readonly to: Vertex;
}

/** The objects of a plan and who takes which. Lists and objects between them become part of an edge's label. */
function collect(plan: Plan): { roots: Edge[]; vertices: Vertex[] } {
  const vertices = new Map<unknown, Vertex>();

  function vertexOf(step: Call | Service): Vertex {
    const identity = step instanceof Call ? step : step.id;
    if (vertices.has(identity)) return vertices.get(identity)!;
    const lines =
      step instanceof Call
        ? [pathOf(step.place) || "(root)", step.choice ?? step.factory.name]
        : [typeof step.id === "function" ? step.id.name : String(step.id), "service"];
    const vertex: Vertex = {
      id: `n${vertices.size}`,
      lines: lines.filter(Boolean).map(visible),
      isService: !(step instanceof Call),
      edges: [],
    };
    vertices.set(identity, vertex);
    linkParts(step, "", undefined, vertex.edges);
    return vertex;
  }

  function linkParts(step: Step, label: string, later: Edge["later"], edges: Edge[]): void {
    const keys = keysOfStep(step);
    step.parts.forEach((part, at) => {
      const key = keys?.[at] ?? (step instanceof Collection ? at : undefined);
      link(part, key === undefined ? label : appendKey(label, key), later, edges);
    });
  }

  function link(step: Plan, label: string, later: Edge["later"], edges: Edge[]): void {
    if (step instanceof Call || step instanceof Service) {
      edges.push({ label: visible(label), later, to: vertexOf(step) });
    } else if (isStep(step)) {
      linkParts(step, label, step instanceof Lazy ? "lazy" : step instanceof Scoping ? "scoped" : later, edges);
    }
  }

  const roots: Edge[] = [];
  link(plan, "", undefined, roots);
  return { roots, vertices: [...vertices.values()] };
}

function asText(roots: readonly Edge[]): string[] {
  const seen = new Set<Vertex>();
  const draw = ({ label, later, to }: Edge, first: string, rest: string): string[] => {
    const [name, builder] = to.lines;
    const elsewhere = to.isService || !name!.endsWith(label);
    const words = [builder, elsewhere && `→ ${name}`, later && `(${later})`, seen.has(to) && "(shared)"]
      .filter(Boolean)
      .join(" ");
    const edges = seen.has(to) ? [] : to.edges;
    seen.add(to);
    return [
      `${first}${label || name}${words === "" ? "" : `: ${words}`}`,
      ...edges.flatMap((edge, at) =>
        at === edges.length - 1 ? draw(edge, `${rest}└─ `, `${rest}   `) : draw(edge, `${rest}├─ `, `${rest}│  `),
      ),
    ];
  };
  return roots.flatMap((root) => draw(root, "", ""));
}

function mermaidText(text: string): string {
  return text.replace(/[^\p{L}\p{N} .]/gu, (character) => `#${character.codePointAt(0)};`);
}

function asMermaid(vertices: readonly Vertex[]): string[] {
  const boxes = vertices.map(({ id, lines, isService }) => {
    const box = `["${lines.map(mermaidText).join("<br>")}"]`;
    return `  ${id}${isService ? `(${box})` : box}`;
  });
  const arrows = vertices.flatMap(({ id, edges }) =>
    edges.map(({ label, later, to }) => `  ${id} ${later ? "-.->" : "-->"}|"${mermaidText(label)}"| ${to.id}`),
  );
  return ["flowchart LR", ...boxes, ...arrows];
}

/** Graphviz reads backslash escapes and HTML entities in a quoted label. */
function dotText(text: string): string {
  return text.replace(/[\\"]/g, "\\$&").replaceAll("&", "&amp;");
}

function asDot(vertices: readonly Vertex[]): string[] {
  const boxes = vertices.map(({ id, lines, isService }) => {
    return `  ${id} [label="${lines.map(dotText).join("\\n")}"${isService ? ", style=rounded" : ""}];`;
  });
  const arrows = vertices.flatMap(({ id, edges }) =>
    edges.map(
      ({ label, later, to }) => `  ${id} -> ${to.id} [label="${dotText(label)}"${later ? ", style=dashed" : ""}];`,
    ),
  );
  return ["digraph config {", "  rankdir=LR;", "  node [shape=box];", ...boxes, ...arrows, "}"];
}

/**
 * Draws the dependency graph that a shape would build, as text, Mermaid or DOT. It builds nothing and shows no values.
 * An environment variable needs to be set only if it chooses a `type`.
 *
 * @example
 * console.log(toGraph(injector, { db: database }, "mermaid"));
 */
export function toGraph(injector: AnyInjector, shape: Shape, format: GraphFormat = "text"): string {
  if (!["text", "mermaid", "dot"].includes(format)) fail("usage", 'the format must be "text", "mermaid" or "dot"');
  const leaves = new Set<string>();
  const { plan, issues } = dryPlan(dryContext(stateOf(injector)), ruleOfShape(shape), {
    value(rule: Rule, place: Place): void {
      const { reads } = traitsOf("item" in rule.spec ? rule.spec.item : rule);
      if (reads === "scalar" || reads === "any") leaves.add(pathOf(place));
    },
  });
  const isLeaf = (path: string): boolean =>
    leaves.has(path) || [...path.matchAll(/[.[]/g)].some(({ index }) => leaves.has(path.slice(0, index)));
  failOnAny(issues.filter((issue) => !(lacksVariable(issue) && isLeaf(issue.path))));
  const { roots, vertices } = collect(plan);
  const lines = format === "text" ? asText(roots) : format === "dot" ? asDot(vertices) : asMermaid(vertices);
  return `${lines.join("\n")}\n`;
}
