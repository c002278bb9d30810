// A text passes a filter when it holds every word of it, in any case.

export function matcher(filter) {
  const wanted = filter.toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => wanted.every((word) => text.toLowerCase().includes(word));
}
