mod diagnostics;
mod editor;
mod files;
mod navigation;
mod protocol;
