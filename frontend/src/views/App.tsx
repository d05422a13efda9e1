import { ChevronRight, CloudOff, SearchX } from "lucide-preact";
import { renameStudy } from "../api/corrections";
import logo from "../logo.svg";
import { canEdit } from "../state/access";
import { links, route, tab } from "../state/route";
import { isOffline, studies, study } from "../state/store";
import { Empty } from "../ui/Empty";
import { Loaded } from "../ui/Loaded";
import { Renamable } from "../ui/Renamable";
import { AccountMenu } from "./accounts/AccountMenu";
import { Sharing } from "./accounts/Sharing";
import { WorkerNotice } from "./accounts/WorkerNotice";
import { ImportPage } from "./import/ImportPage";
import { ResidentsPage } from "./residents/ResidentsPage";
import { Studies } from "./studies/Studies";
import { Workbench } from "./Workbench";

export function App() {
  const open = study.data.value;
  // Residents need only the city's name. The rest is in the planner's view.
  const isBare = tab.value === "residents" && open?.role === "viewer";
  return (
    <>
      <header class="top-bar">
        <span class="brand">
          <img src={logo} alt="" width="26" height="26" /> Lanewise
        </span>
        {!isBare && <a href={links.studies()}>Studies</a>}
        {open && (
          <>
            {!isBare && <ChevronRight size={14} />}
            <Renamable
              key={open.id}
              what="study"
              name={open.name}
              onRename={
                canEdit.value ? (name) => renameStudy(open.id, name).then(study.reload) : undefined
              }
            >
              <h1 class="clip">{open.name}</h1>
            </Renamable>
            {open.made_up && <span class="badge caution">Made-up town</span>}
          </>
        )}
        <span class="grow" />
        {isOffline.value && (
          <span class="badge error row" role="alert">
            <CloudOff size={14} /> No connection to the server. Trying again…
          </span>
        )}
        <WorkerNotice />
        {open && !isBare && <Sharing study={open} />}
        {!isBare && <AccountMenu />}
      </header>
      <main>
        <View />
      </main>
    </>
  );
}

function View() {
  const toStudies = <a href={links.studies()}>See all studies</a>;
  const Page = tab.value === "residents" ? ResidentsPage : Workbench;
  switch (route.value.view) {
    case "home":
      return (
        <Loaded resource={studies} what="Lanewise">
          {() => null}
        </Loaded>
      );
    case "studies":
      return <Studies />;
    case "import":
      return <ImportPage path={route.value.path} />;
    case "missing":
      return (
        <Empty icon={SearchX} title="This link leads nowhere">
          {toStudies}
        </Empty>
      );
    default:
      return (
        <Loaded resource={study} what="this study" wayOut={toStudies}>
          {(open) => <Page key={open.id} study={open} />}
        </Loaded>
      );
  }
}
