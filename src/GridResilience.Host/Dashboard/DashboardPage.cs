using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace GridResilience.Host.Dashboard;

/// <summary>
/// The dashboard as one page, whose policy lets it run its own script and reach its own server, and nothing else.
/// </summary>
internal static class DashboardPage
{
    private static readonly string Script = string.Concat(
        "server elements access actions charts alarms audit overview decisions measured detail dashboard".Split(' ')
            .Select(name => Read(name + ".js")));

    private static readonly string Page = Read("dashboard.html").Replace("/*style*/", Read("dashboard.css"))
        .Replace("/*script*/", Script);

    private static readonly string Policy =
        $"default-src 'none'; script-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Script)))}'; "
        + "style-src 'unsafe-inline'; img-src data:; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    public static IResult Serve(HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = Policy;
        return Results.Text(Page, "text/html; charset=utf-8");
    }

    /// <summary>A browser hashes the script after it has made all line ends LF.</summary>
    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(DashboardPage).Assembly.GetManifestResourceStream("Dashboard/" + name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
