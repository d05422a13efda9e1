import { defineConfig } from "vite";

export default defineConfig({
  // Relative, so that the app also works under a path on a city's web server.
  base: "./",
  build: { assetsInlineLimit: 0 },
  server: { proxy: { "/api": process.env.LANEWISE_URL ?? "http://127.0.0.1:8000" } },
});
