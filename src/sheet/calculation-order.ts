interface Vertex {
  readonly key: string;
  state: 'waiting' | 'open' | 'placed';
  /** Its position among the open vertices, and the least such position that it is known to reach. */
  position: number;
  reach: number;
  parent: Vertex | undefined;
  below: Vertex | undefined;
  above: Vertex | undefined;
}

/**
 * Returns the roots and everything that depends on them, in topological order: each before its dependants. The members of
 * cycles that meet form one component, and every other key is a component of its own.
 *
 * This is Tarjan's search for strongly connected components, with an explicit stack. A vertex that is met again while
 * it waits moves to the top instead of being pushed twice, so memory grows with the vertices and not with the edges.
 */
export function calculationOrder(
  roots: Iterable<string>,
  dependantsOf: (key: string) => Iterable<string>,
): string[][] {
  const vertices = new Map<string, Vertex>();
  const open: Vertex[] = [];
  const placed: string[][] = [];
  const stack = new LinkedStack();

  function meet(key: string, parent?: Vertex): void {
    let vertex = vertices.get(key);
    if (!vertex) {
      vertex = { key, state: 'waiting', position: 0, reach: 0, parent, below: undefined, above: undefined };
      vertices.set(key, vertex);
      stack.push(vertex);
    } else if (vertex.state === 'waiting') {
      vertex.parent = parent;
      stack.remove(vertex);
      stack.push(vertex);
    } else if (vertex.state === 'open' && parent) {
      parent.reach = Math.min(parent.reach, vertex.position);
    }
  }

  function enter(vertex: Vertex): void {
    vertex.state = 'open';
    vertex.position = vertex.reach = open.push(vertex) - 1;
    for (const key of dependantsOf(vertex.key)) meet(key, vertex);
  }

  function leave(vertex: Vertex): void {
    const { parent, position, reach } = vertex;
    stack.remove(vertex);
    if (parent) parent.reach = Math.min(parent.reach, reach);
    if (reach < position) return;
    const component = open.splice(position);
    for (const member of component) member.state = 'placed';
    placed.push(component.map(({ key }) => key));
  }

  for (const key of roots) meet(key);
  while (stack.top) (stack.top.state === 'waiting' ? enter : leave)(stack.top);
  return placed.reverse();
}

/** A stack from which any vertex can be taken in constant time. */
class LinkedStack {
  top: Vertex | undefined;

  push(vertex: Vertex): void {
    vertex.below = this.top;
    vertex.above = undefined;
    if (this.top) this.top.above = vertex;
    this.top = vertex;
  }

  remove({ below, above }: Vertex): void {
    if (below) below.above = above;
    if (above) above.below = below;
    else this.top = below;
  }
}
