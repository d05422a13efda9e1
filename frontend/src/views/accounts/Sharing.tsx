import { Eye, RefreshCw, Share2 } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { Dialog } from "./parts";
import { user } from "./session";
import { ShareDialog } from "./ShareDialog";
import { UpdateDialog } from "./UpdateDialog";

/** What an owner can do with the open study as a whole. */
export function Sharing({ study }: { study: Study }) {
  const [open, setOpen] = useState<"share" | "update">();
  const close = () => setOpen(undefined);
  if (study.role === "editor") return null;
  if (study.role === "viewer") {
    return (
      <span class="badge row">
        <Eye size={14} /> View only
      </span>
    );
  }
  return (
    <>
      <button class="button" aria-label="Update data" onClick={() => setOpen("update")}>
        <RefreshCw size={15} /> <span class="account-words">Update data</span>
      </button>
      {user.value && (
        <button class="button" aria-label="Share" onClick={() => setOpen("share")}>
          <Share2 size={15} /> <span class="account-words">Share</span>
        </button>
      )}
      {open && (
        <Dialog title={`${open === "share" ? "Share" : "Update"} “${study.name}”`} onClose={close}>
          {open === "share" ? <ShareDialog study={study} /> : <UpdateDialog study={study} />}
        </Dialog>
      )}
    </>
  );
}
