// One vector store, `vs_1`. A file is indexed by the time that it is next asked after, and lists come two at a time.

export function vectorStoreRoutes({ files, checked }) {
  const store = {
    /** By file id. */
    entries: new Map(),
    /** `(method, path) => true` makes that request fail. */
    fails: () => false,
    /** The text of each file that can be searched. */
    searchable: () =>
      [...store.entries.values()]
        .filter(({ id, status }) => status === "completed" && files.has(id))
        .map(({ id }) => files.get(id)),
  };
  const view = (entry) => checked("VectorStoreFileObject", entry);
  const inStore = (serve) => (given) => given.ids[0] === "vs_1" && serve(given);

  const routes = {
    "GET vector_stores/:id/files": inStore(({ query }) => {
      const all = [...store.entries.values()];
      const rest = all.slice(all.findIndex(({ id }) => id === query.get("after")) + 1);
      return { object: "list", data: rest.slice(0, 2).map(view), has_more: rest.length > 2 };
    }),
    "POST vector_stores/:id/files": inStore(({ bytes }) => {
      const { file_id: id, attributes } = checked("CreateVectorStoreFileRequest", JSON.parse(bytes));
      if (!files.has(id)) return undefined;
      const fixed = { object: "vector_store.file", usage_bytes: 0, created_at: 0, vector_store_id: "vs_1" };
      store.entries.set(id, { ...fixed, id, attributes, status: "in_progress", last_error: null });
      return view(store.entries.get(id));
    }),
    "GET vector_stores/:id/files/:id": inStore(({ id }) => {
      const entry = store.entries.get(id);
      const failed = { status: "failed", last_error: { code: "invalid_file", message: "It could not be parsed." } };
      return entry && view(Object.assign(entry, files.get(id).includes("spoilt") ? failed : { status: "completed" }));
    }),
    "DELETE vector_stores/:id/files/:id": inStore(
      ({ id }) => store.entries.delete(id) && { id, object: "vector_store.file.deleted", deleted: true },
    ),
  };
  return { store, routes };
}
