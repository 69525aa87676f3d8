// dotnet run -- --Case wscc9.m --GridResilience:DataDirectory data
using System.Runtime.CompilerServices;
using GridResilience.Host;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

var builder = Host.CreateApplicationBuilder(args);
builder.Services.AddGridResilience(builder.Configuration);
builder.Services.AddSingleton<ISnapshotSource, CaseSource>().AddSingleton<IScheduleReceiver, Printer>();
await builder.Build().RunAsync();

internal sealed class CaseSource(IConfiguration configuration) : ISnapshotSource
{
    public async IAsyncEnumerable<Snapshot> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        yield return new Snapshot("north", await File.ReadAllBytesAsync(configuration["Case"] ?? "case.m", cancellationToken));
    }
}

internal sealed class Printer : IScheduleReceiver
{
    public async Task ReceiveAsync(GridSchedule schedule, CancellationToken cancellationToken)
    {
        foreach (var interval in schedule.IntervalsFrom(DateTimeOffset.UtcNow).Take(4))
            await Console.Out.WriteLineAsync($"{schedule.Grid} is {schedule.State}: {interval.Gain} from {interval.Start:O}");
    }
}
