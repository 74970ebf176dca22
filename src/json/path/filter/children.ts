/**
 * Lists and counts a container's children. If a key is repeated, its last value wins, as in
 * `JSON.parse`.
 */
import { NO_NODE, type Nodes } from "../../scan/nodes.ts";

export function itemsOf(nodes: Nodes, array: number): number[] {
  const items: number[] = [];
  for (let at = nodes.firstChild(array); at !== NO_NODE; at = nodes.nextSibling(at)) items.push(at);
  return items;
}

export function countItems(nodes: Nodes, array: number): number {
  let count = 0;
  for (let at = nodes.firstChild(array); at !== NO_NODE; at = nodes.nextSibling(at)) count++;
  return count;
}

export function itemAt(nodes: Nodes, array: number, index: number): number {
  if (index < 0) index += countItems(nodes, array);
  let at = index < 0 ? NO_NODE : nodes.firstChild(array);
  while (index-- > 0 && at !== NO_NODE) at = nodes.nextSibling(at);
  return at;
}

export function membersOf(nodes: Nodes, object: number): Map<string, number> {
  const members = new Map<string, number>();
  for (let at = nodes.firstChild(object); at !== NO_NODE; at = nodes.nextSibling(at)) {
    members.set(nodes.keyOf(at), at);
  }
  return members;
}
