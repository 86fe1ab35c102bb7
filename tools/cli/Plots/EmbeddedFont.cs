using ScottPlot;
using SkiaSharp;

namespace Apportion.Cli.Plots;

/// <summary>The font that the tool carries. A server or a container has none, and its pictures would come out without text.</summary>
internal sealed class EmbeddedFont : IFontResolver
{
    private static readonly Lazy<SKTypeface> Typeface = new(() =>
        SKTypeface.FromStream(typeof(EmbeddedFont).Assembly.GetManifestResourceStream("font.ttf")));

    private static readonly Lazy<bool> Installed = new(() =>
    {
        Fonts.FontResolvers.Insert(0, new EmbeddedFont());
        Fonts.Default = Typeface.Value.FamilyName;
        return true;
    });

    public static void Install() => _ = Installed.Value;

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) => Typeface.Value;

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => Typeface.Value;
}
