// SQLite's package asks for this, so that the development server finds its .wasm file. spanlite needs no setting.
export default { optimizeDeps: { exclude: ['@sqlite.org/sqlite-wasm'] } };
