from PyInstaller.utils.hooks import collect_data_files, collect_submodules

_UNUSED = ("selmaint.freezing", "selmaint.testing")

datas = collect_data_files("selmaint")
hiddenimports = collect_submodules("selmaint", lambda name: not name.startswith(_UNUSED))
