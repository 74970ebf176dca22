/** Starting the system's own browsers, headless, so that they reach nothing but 127.0.0.1. */
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { type Browser, launch } from "puppeteer-core";
import { http1 } from "./origin.ts";

function findExecutable(setting: string, names: string[]): string {
  const found = process.env[setting] || process.env.PATH?.split(delimiter)
    .flatMap((path) => names.map((name) => join(path, name)))
    .find(existsSync);
  if (!found) throw new Error(`${names[0]} is not on PATH: install it, or set ${setting}`);
  return found;
}

/** Starts each browser. */
export const BROWSERS = {
  chromium: (): Promise<Browser> =>
    launch({
      executablePath: findExecutable("SLUICE_CHROMIUM", [
        "chromium",
        "chromium-browser",
        "google-chrome",
      ]),
      acceptInsecureCerts: true,
      args: [
        "--no-sandbox", // It refuses to run as root with one.
        "--disable-gpu",
        "--disable-quic",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    }),

  async firefox(): Promise<Browser> {
    // Loopback addresses bypass a proxy. Every other request ends at the checks' own server.
    const port = Number(new URL(await http1()).port);
    return launch({
      browser: "firefox",
      executablePath: findExecutable("SLUICE_FIREFOX", ["firefox", "firefox-esr"]),
      acceptInsecureCerts: true,
      extraPrefsFirefox: {
        "network.proxy.type": 1,
        "network.proxy.http": "127.0.0.1",
        "network.proxy.http_port": port,
        "network.proxy.ssl": "127.0.0.1",
        "network.proxy.ssl_port": port,
        "network.proxy.allow_bypass": false,
        "network.proxy.failover_direct": false,
        "network.dns.disabled": true,
        "network.trr.mode": 5,
      },
    });
  },
};
