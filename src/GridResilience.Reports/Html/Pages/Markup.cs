using System.Globalization;
using System.Text;

namespace GridResilience.Reports.Html;

/// <summary>HTML that is safe to place in a page. Text becomes markup only by being escaped.</summary>
internal sealed class Markup
{
    private readonly string _html;

    private Markup(string html) => _html = html;

    public static Markup None { get; } = new("");

    public static implicit operator Markup(string text) => new(Escaped(text));

    /// <summary>The template's own text is HTML. Each value in it is escaped, unless it is markup already.</summary>
    public static Markup Of(FormattableString template) =>
        new(string.Format(CultureInfo.InvariantCulture, template.Format, Array.ConvertAll(template.GetArguments(), Argument)));

    /// <summary>For HTML that this program or its plotting library wrote.</summary>
    public static Markup Trusted(string html) => new(html);

    public static Markup Join(IEnumerable<Markup> parts) => new(string.Concat(parts));

    public override string ToString() => _html;

    private static object Argument(object? value) => value switch
    {
        Markup or double or int or long => value,
        IEnumerable<Markup> parts => Join(parts),
        _ => Escaped(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
    };

    /// <summary>Control characters go too, and those that would turn the direction of the text around a name.</summary>
    private static string Escaped(string text)
    {
        var html = new StringBuilder(text.Length);
        foreach (var c in text)
        {
            _ = c switch
            {
                '&' => html.Append("&amp;"),
                '<' => html.Append("&lt;"),
                '>' => html.Append("&gt;"),
                '"' => html.Append("&quot;"),
                '\'' => html.Append("&#39;"),
                < ' ' or (>= '\u007f' and <= '\u009f') or (>= '\u202a' and <= '\u202e') or (>= '\u2066' and <= '\u2069') =>
                    html.Append(' '),
                _ => html.Append(c),
            };
        }
        return html.ToString();
    }
}
