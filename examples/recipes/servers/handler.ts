import { jsonResponse } from "@sluice/sluice";
import { receive, type Service } from "./service.ts";

export async function handle(request: Request, service: Service): Promise<Response> {
  if (request.method === "GET") return jsonResponse({ rows: service.rows() });
  try {
    return Response.json(await receive(request, service));
  } catch (error) {
    const { status, message } = error as Error & { status?: number };
    if (!status) throw error;
    return Response.json({ error: message }, { status });
  }
}
