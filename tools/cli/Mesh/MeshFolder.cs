namespace Apportion.Cli.Mesh;

/// <summary>A folder of the mesh. It leaves a file alone whose text is the same, and so knows whether its machine needs updating.</summary>
internal sealed class MeshFolder
{
    public const UnixFileMode Secret = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    public const UnixFileMode Plain = Secret | UnixFileMode.GroupRead | UnixFileMode.OtherRead;
    public const UnixFileMode Script = Plain | UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    public MeshFolder(string path) => (Path, IsNew) = (path, !Directory.Exists(path));

    public string Path { get; }

    public bool IsNew { get; }

    public bool HasChanged { get; private set; }

    public string PathOf(string name) => $"{Path}/{name}";

    public string? Read(string name) => File.Exists(PathOf(name)) ? File.ReadAllText(PathOf(name)) : null;

    public void Write(string name, string text, UnixFileMode mode = Plain)
    {
        var (path, content) = (PathOf(name), text.TrimEnd() + "\n");
        if (Read(name) != content)
        {
            // A key has its mode from its first byte on, and an interrupted run leaves no file half written.
            // A draft ends as its file does, so that git ignores that of a key too.
            Directory.CreateDirectory(Path);
            var draft = PathOf($".new.{name}");
            File.Delete(draft);
            var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (!OperatingSystem.IsWindows())
            {
                options.UnixCreateMode = mode;
            }

            using (var writer = new StreamWriter(draft, options))
            {
                writer.Write(content);
            }

            File.Move(draft, path, overwrite: true);
            HasChanged = true;
        }
        else if (mode == Secret && !OperatingSystem.IsWindows())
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
