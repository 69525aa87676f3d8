using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using GridResilience.Matpower;

namespace GridResilience.Tests.Matpower;

/// <summary>A server on loopback stands in for the mirror, and a small file of ours for case9.</summary>
public sealed class FetchTests : IDisposable
{
    private static readonly byte[] Content = Encoding.UTF8.GetBytes(Samples.Plain);
    private readonly TempFolder _folder = new();
    private readonly TcpListener _server = new(IPAddress.Loopback, 0);
    private readonly List<string> _headers = [];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    private FetchedCases Cases => new(
        _folder.PathOf("cache"),
        new Dictionary<string, string> { ["case9"] = Convert.ToHexStringLower(SHA256.HashData(Content)) });

    public void Dispose()
    {
        _server.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task A_fetched_case_is_read_by_its_name_and_others_start_from_it()
    {
        var derived = _folder.Write("derived.m", "function mpc = derived\nmpc = case9;");
        Assert.Contains("gridres cases fetch case9", Assert.Throws<InputException>(() => Read("case9")).Message);
        Assert.Contains("gridres cases fetch case9", Assert.Throws<InputException>(() => Read(derived)).Message);
        var downloader = Downloader(TimeSpan.FromMinutes(1));
        var request = Answer(200, Content, Content.Length);

        Assert.True(await downloader.FetchAsync("case9", Cancellation));

        Assert.Equal("GET /data/case9.m HTTP/1.1", await request);
        Samples.AssertPlain(Read("case9"));
        Samples.AssertPlain(Read(derived));
        Assert.Equal([Cases.PathOf("case9")], Directory.GetFiles(Cases.Folder));
        Assert.False(await downloader.FetchAsync("case9", Cancellation));
    }

    [Fact]
    public async Task A_password_in_a_mirrors_address_is_sent_and_never_shown()
    {
        var downloader = Downloader(TimeSpan.FromMinutes(1), "ann:p%40ss@");
        var request = Answer(401, [], 0);

        var fault = await Assert.ThrowsAsync<InputException>(() => downloader.FetchAsync("case9", Cancellation));

        await request;
        Assert.Contains($"Authorization: Basic {Convert.ToBase64String("ann:p@ss"u8)}", _headers);
        Assert.DoesNotContain("ann:", fault.Message);
    }

    [Theory]
    [InlineData(404, 0, 0, "answered 404")]
    [InlineData(200, 1, 1, "SHA-256")]
    [InlineData(200, 100, 0, "cut off")]
    public async Task A_failed_download_leaves_no_file(int status, int unsent, int unpromised, string message)
    {
        var downloader = Downloader(TimeSpan.FromMinutes(1));
        var request = Answer(status, Content[..^unsent], Content.Length - unpromised);

        var fault = await Assert.ThrowsAsync<InputException>(() => downloader.FetchAsync("case9", Cancellation));

        await request;
        Assert.Contains(message, fault.Message);
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public async Task A_server_that_never_answers_times_out_and_leaves_no_file()
    {
        var fault = await Assert.ThrowsAsync<InputException>(() =>
            Downloader(TimeSpan.FromSeconds(0.2)).FetchAsync("case9", Cancellation));

        Assert.Contains("more than 0.2 s", fault.Message);
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public void A_copy_that_was_edited_no_longer_passes_for_MATPOWERs()
    {
        Directory.CreateDirectory(Cases.Folder);
        File.WriteAllText(Cases.PathOf("case9"), Samples.Plain + "mpc.baseMVA = 1;");

        Assert.Contains("has changed since it was fetched", Assert.Throws<InputException>(() => Read("case9")).Message);
    }

    [Fact]
    public void A_case_file_cannot_name_a_file_in_another_folder()
    {
        _folder.Write("plain.m", Samples.Plain);
        Directory.CreateDirectory(_folder.PathOf("inner"));

        var fault = Assert.Throws<InputException>(() => Read(_folder.Write("inner/derived.m", "mpc = loadcase('../plain.m');")));

        Assert.Contains("name it without a folder", fault.Message);
    }

    [Fact]
    public void The_catalogue_has_the_hashes_of_the_public_files()
    {
        var files = Directory.GetFiles(Prerequisite.PublicCase("matpower"), "*.m");

        Assert.NotEmpty(files);
        Assert.All(files,
            path => Assert.True(new FetchedCases("").Matches(Path.GetFileNameWithoutExtension(path), File.ReadAllBytes(path))));
    }

    private CaseFile Read(string name) => CaseReader.Read(name, new CaseFinder(() => Cases), Cancellation);

    private CaseDownloader Downloader(TimeSpan timeout, string login = "")
    {
        _server.Start();
        return new CaseDownloader(Cases, new Uri($"http://{login}{_server.LocalEndpoint}/data"), timeout);
    }

    private async Task<string?> Answer(int status, byte[] body, int promised)
    {
        using var client = await _server.AcceptTcpClientAsync(Cancellation);
        using var reader = new StreamReader(client.GetStream());
        var request = await reader.ReadLineAsync(Cancellation);
        while (await reader.ReadLineAsync(Cancellation) is { Length: > 0 } header) _headers.Add(header);
        byte[] answer = [.. Encoding.ASCII.GetBytes($"HTTP/1.1 {status} -\r\nContent-Length: {promised}\r\n\r\n"), .. body];
        await client.GetStream().WriteAsync(answer, Cancellation);
        return request;
    }
}
