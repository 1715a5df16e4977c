import { ruleOfShape } from "../builders/builder.js";
import type { Rule } from "../builders/rule.js";
import type { Shape } from "../builders/types.js";
import type { AnyInjector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import { fail, failOnAny } from "../issues/config-error.js";
import { visible } from "../issues/rendering.js";
import { type AnyStep, Assembly, Call, isStep, Lazy, type Plan, Refined, type Service } from "../plan/steps.js";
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
  readonly lazy: boolean;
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
    if (step instanceof Call) {
      for (const hole of step.holes) link(hole.step, appendKey("", hole.key), false, vertex.edges);
    }
    return vertex;
  }

  function link(step: AnyStep, label: string, lazy: boolean, edges: Edge[]): void {
    if (step instanceof Assembly) {
      for (const hole of step.holes) link(hole.step, appendKey(label, hole.key), lazy, edges);
    } else if (step instanceof Refined) link(step.inner, label, lazy, edges);
    else if (!(step instanceof Lazy)) edges.push({ label: visible(label), lazy, to: vertexOf(step) });
    else if (isStep(step.checked)) link(step.checked, label, true, edges);
  }

  const roots: Edge[] = [];
  if (isStep(plan)) link(plan, "", false, roots);
  return { roots, vertices: [...vertices.values()] };
}

function asText(roots: readonly Edge[]): string[] {
  const seen = new Set<Vertex>();
  const draw = ({ label, lazy, to }: Edge, first: string, rest: string): string[] => {
    const [name, builder] = to.lines;
    const elsewhere = to.isService || !name!.endsWith(label);
    const words = [builder, elsewhere && `→ ${name}`, lazy && "(lazy)", seen.has(to) && "(shared)"]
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
    edges.map(({ label, lazy, to }) => `  ${id} ${lazy ? "-.->" : "-->"}|"${mermaidText(label)}"| ${to.id}`),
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
      ({ label, lazy, to }) => `  ${id} -> ${to.id} [label="${dotText(label)}"${lazy ? ", style=dashed" : ""}];`,
    ),
  );
  return ["digraph config {", "  rankdir=LR;", "  node [shape=box];", ...boxes, ...arrows, "}"];
}

/** Draws the objects that a shape would build. It shows no values, and needs a variable only if it picks a `type`. */
export function toGraph(injector: AnyInjector, shape: Shape, format: GraphFormat = "text"): string {
  if (!["text", "mermaid", "dot"].includes(format)) fail("usage", 'the format is "text", "mermaid" or "dot"');
  const leaves = new Set<string>();
  const { plan, issues } = dryPlan(dryContext(stateOf(injector)), ruleOfShape(shape), {
    value({ spec }: Rule, place: Place): void {
      const leaf = spec.kind === "list" || spec.kind === "dict" ? spec.item.spec : spec;
      if (["scalar", "json", "standard", "converter"].includes(leaf.kind)) leaves.add(pathOf(place));
    },
  });
  const isLeaf = (path: string): boolean =>
    leaves.has(path) || [...path.matchAll(/[.[]/g)].some(({ index }) => leaves.has(path.slice(0, index)));
  failOnAny(issues.filter((issue) => !(lacksVariable(issue) && isLeaf(issue.path))));
  const { roots, vertices } = collect(plan);
  const lines = format === "text" ? asText(roots) : format === "dot" ? asDot(vertices) : asMermaid(vertices);
  return `${lines.join("\n")}\n`;
}
