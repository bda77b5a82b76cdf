use std::fs;
use std::path::Path;

use scanproof_import::{Discovery, Grouping};
use tempfile::TempDir;

fn discover(paths: &[std::path::PathBuf], merge: bool) -> Discovery {
    scanproof_import::discover(paths, if merge { Grouping::Merged } else { Grouping::ByConfiguration(&|_| None) })
}

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

fn projects(discovery: &Discovery, root: &Path) -> Vec<String> {
    let name = |file: &Path| file.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
    let list = |files: &[_]| files.iter().map(|file: &std::path::PathBuf| name(file)).collect::<Vec<_>>().join(" ");
    discovery.projects.iter().map(|project| list(&project.files)).collect()
}

#[test]
fn each_export_is_a_project_and_the_text_files_are_one() {
    let files =
        ["b.XML", "a.xml", "größe/x.ST", "y.il", "notes.txt", "build/z.st", ".hidden/h.st"].map(|name| (name, ""));
    let folder = folder(&[&files[..], &[(".gitignore", "build/")]].concat());
    let paths = [folder.path().to_owned(), folder.path().join("a.xml")];
    assert_eq!(projects(&discover(&paths, false), folder.path()), ["a.xml", "b.XML", "größe/x.ST y.il"]);
    assert_eq!(projects(&discover(&paths, true), folder.path()), ["a.xml b.XML größe/x.ST y.il"]);
}

#[test]
fn a_file_that_is_named_counts_as_named_even_if_its_folder_is_too() {
    let folder = folder(&[("a.xml", "")]);
    let discovery = discover(&[folder.path().to_owned(), folder.path().join("a.xml")], false);
    assert_eq!(discovery.projects[0].named_directly, [folder.path().join("a.xml")]);
}

#[test]
fn a_twincat_project_is_what_it_lists() {
    let excluded = "<ExcludeFromBuild>true</ExcludeFromBuild>";
    let project = format!(
        r"<Project><ItemGroup><Compile Include='pous\A %281%29.tcpou'/><Compile Include='Gone.TcGVL'/><Compile Include='V.TcVIS'/>
        <Compile Include='Off.TcPOU'>{excluded}</Compile><Folder Include='Old'>{excluded}</Folder><Compile Include='Old\B.TcPOU'/>
        </ItemGroup></Project>"
    );
    let objects = ["plc/POUs/A (1).TcPOU", "plc/Off.TcPOU", "plc/Old/B.TcPOU", "loose/C.TcDUT"].map(|name| (name, ""));
    let folder = folder(&[&objects[..], &[("plc/P.plcproj", &project)]].concat());
    let discovery = discover(&[folder.path().to_owned()], false);
    let found: Vec<_> = projects(&discovery, folder.path()).iter().map(|files| files.to_lowercase()).collect();
    assert_eq!(found, ["plc/p.plcproj plc/pous/a (1).tcpou", "loose/c.tcdut"]);
    let errors: Vec<_> = discovery.errors.iter().map(|failure| failure.error.message.as_str()).collect();
    assert_eq!(errors, ["the listed file Gone.TcGVL does not exist"]);
}

#[test]
fn a_path_that_cannot_be_used_is_an_error_beside_the_rest() {
    let folder = folder(&[("a.st", ""), ("plant.project", "")]);
    let discovery = discover(&["missing.st", "plant.project", "a.st"].map(|name| folder.path().join(name)), false);
    assert_eq!(projects(&discovery, folder.path()), ["a.st"]);
    assert!(discovery.errors[0].error.message.starts_with("cannot open"));
    assert!(discovery.errors[1].error.message.contains("expected a PLCopen export"));
}
