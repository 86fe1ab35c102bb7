namespace Apportion.Cli.Mesh;

/// <summary>A folder of the mesh. Only files whose text differs are written, which tells whether its machine needs an update.</summary>
internal sealed class MeshFolder
{
    public const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    public const UnixFileMode WorldReadable = OwnerOnly | UnixFileMode.GroupRead | UnixFileMode.OtherRead;
    public const UnixFileMode Executable =
        WorldReadable | UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    public MeshFolder(string path)
    {
        Path = path;
        IsNew = !Directory.Exists(path);
    }

    public string Path { get; }

    public bool IsNew { get; }

    public bool HasChanged { get; private set; }

    public string PathOf(string name) => $"{Path}/{name}";

    public string? Read(string name) => File.Exists(PathOf(name)) ? File.ReadAllText(PathOf(name)) : null;

    public void Write(string name, string text, UnixFileMode mode = WorldReadable)
    {
        var path = PathOf(name);
        var content = text.TrimEnd() + "\n";
        if (Read(name) != content)
        {
            // The text goes to a temporary file with the final mode, so a key is never readable by others and no file is left half
            // written. The temporary name keeps the extension, so that git also ignores a key that an interrupted run leaves.
            Directory.CreateDirectory(Path);
            var temporary = PathOf($".new.{name}");
            File.Delete(temporary);
            var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (!OperatingSystem.IsWindows())
            {
                options.UnixCreateMode = mode;
            }

            using (var writer = new StreamWriter(temporary, options))
            {
                writer.Write(content);
            }

            File.Move(temporary, path, overwrite: true);
            HasChanged = true;
        }
        else if (mode == OwnerOnly && !OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(path, mode);
        }
    }

    public void Remove(string name)
    {
        if (File.Exists(PathOf(name)))
        {
            File.Delete(PathOf(name));
            HasChanged = true;
        }
    }
}
