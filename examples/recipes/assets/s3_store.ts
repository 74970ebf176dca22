/** An S3 bucket as a store. Any number of servers can share it, and need no state of their own. */
import { type AssetStore, httpStore } from "@sluice/sluice";
import { AwsClient } from "aws4fetch";

/** `url` is the bucket's, and may end in a prefix for the keys. */
export function s3Store(
  url: string,
  credentials: { accessKeyId: string; secretAccessKey: string; region?: string },
): AssetStore {
  // Without the right to list the bucket, S3 answers 403 for a missing key, which is an error here.
  const aws = new AwsClient({ ...credentials, service: "s3", retries: 2 });
  return httpStore(url, { fetch: (url, init) => aws.fetch(url, init) });
}
