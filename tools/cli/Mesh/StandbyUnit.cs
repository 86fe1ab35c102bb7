namespace Apportion.Cli.Mesh;

/// <summary>The systemd unit of a second aggregator. It has the aggregator's identity, and a data folder and a port of its own.</summary>
internal static class StandbyUnit
{
    private const string File = "apportion-aggregator-standby.service";

    public static void Write(MeshFolder site, MeshOptions options)
    {
        if (!options.Standby)
        {
            site.Remove(File);
            return;
        }

        var unit = new Template(
            ("role", "aggregator"),
            ("arguments", " --data /var/lib/apportion/aggregator/standby --http-port 8083"),
            ("sandbox", new Template().Fill("sandbox.conf")),
            ("watchdog", new Template().Fill("watchdog.conf")));
        site.Write(File, unit.Fill("site.service"));
    }
}
