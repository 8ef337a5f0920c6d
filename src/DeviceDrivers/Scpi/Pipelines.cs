using Polly;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>Keeps Polly's pipelines on the caller's context. If they left it, a virtual clock would run on.</summary>
internal static class Pipelines
{
    public static async ValueTask<T> RunAsync<T>(
        this ResiliencePipeline pipeline, Func<CancellationToken, ValueTask<T>> action, CancellationToken cancellation)
    {
        var context = ResilienceContextPool.Shared.Get(continueOnCapturedContext: true, cancellation);
        try
        {
            return await pipeline.ExecuteAsync(static (inner, run) => run(inner.CancellationToken), context, action);
        }
        finally
        {
            ResilienceContextPool.Shared.Return(context);
        }
    }

    public static async ValueTask RunAsync(
        this ResiliencePipeline pipeline, Func<CancellationToken, ValueTask> action, CancellationToken cancellation)
    {
        await pipeline.RunAsync(RunToEndAsync, cancellation);

        async ValueTask<bool> RunToEndAsync(CancellationToken token)
        {
            await action(token);
            return true;
        }
    }
}
