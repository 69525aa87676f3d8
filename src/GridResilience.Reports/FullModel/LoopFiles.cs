using GridResilience.FullModel;
using GridResilience.Numerics;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The plant, the controller and the closed loop as Matrix Market files, with a script that joins them again.</summary>
internal static class LoopFiles
{
    /// <summary>
    /// It uses only the plant's and the controller's files, and NumPy and SciPy. docs/output.md shows the same lines.
    /// </summary>
    public const string Script = """
        import json, os, sys
        import numpy as np
        from scipy.io import mmread
        from scipy.linalg import eig, expm

        os.chdir(os.path.dirname(os.path.abspath(sys.argv[0])))
        loop = json.load(open("loop.json", encoding="utf-8"))
        (low, high), (t1, t2) = loop["band"], loop["dwellSeconds"]
        for case in loop["cases"]:
            def read(name): return mmread(f"{case['name']}-{name}.mtx").toarray()
            A, B, C, D = (read("plant-" + name) for name in "ABCD")
            def close(k):
                Ak, Bk, Ck = read(f"controller-A{k}"), read(f"controller-B{k}"), read("controller-C")
                return np.block([[A, B @ Ck], [Bk @ C, Ak + Bk @ D @ Ck]])
            A1, A2 = close(1), close(2)
            # Each mode of the average takes the worst Floquet exponent that has a quarter of it.
            modes, V = eig((t1 * A1 + t2 * A2) / (t1 + t2))
            multipliers, Y, X = eig(expm(t2 * A2) @ expm(t1 * A1), left=True)
            alive = abs(multipliers) > 1e-6
            exponents, X, Y = np.log(abs(multipliers[alive])) / (t1 + t2), X[:, alive], Y[:, alive].conj().T
            parts = abs(np.linalg.solve(V, X) * (Y @ V).T / np.sum(Y.T * X, axis=0))
            ratios = []
            for mode, part in zip(modes, parts):
                if low <= mode.imag / (2 * np.pi) <= high:
                    rate = exponents[part >= min(0.25, part.max())].max() if part.max() > 0.1 else mode.real
                    ratios.append(-rate / np.hypot(rate, mode.imag))
            print(f"{case['name']}: least damping {min(ratios):.5f}")

        """;

    public static IEnumerable<OutputFile> Of(DampingDesign design, LoopExport[] loops) => loops.Length == 0 ? [] :
    [
        OutputFile.Of("close_loop.py", Script), OutputFile.Of("loop.json", Index(design, loops)), .. loops.SelectMany(Matrices),
    ];

    private static string Index(DampingDesign design, LoopExport[] loops) => JsonText.Document(json =>
    {
        json.WriteString("kind", "loop");
        json.Numbers("actuators", design.Actuators.Select(actuator => actuator.Bus));
        json.Numbers("sensors", design.Sensors);
        json.Numbers("band", [design.Options.Band.LowHz, design.Options.Band.HighHz]);
        json.Numbers("dwellSeconds", design.Schedule.DwellSeconds);
        json.Objects("cases", loops, loop =>
        {
            json.WriteString("name", loop.Name);
            json.WriteString("scenario", loop.Where.Scenario.Name);
            json.WriteString("contingency", loop.Where.Loss.Name);
            json.Number("latencySeconds", loop.LatencySeconds);
        });
    });

    private static IEnumerable<OutputFile> Matrices(LoopExport loop)
    {
        const string plant =
            "x' = A x + B p and angle = C x + D p, with p in MW at loop.json's actuators, and radians at its sensors",
            controller = "z' = A z + B angle and p = C z, with A1 and B1 while K1 is on, and A2 and B2 while K2 is",
            closed = "[x; z]' = A [x; z], with A1 while K1 is on, and A2 while K2 is";
        var ((a, b, c, d), controllers, states) = loop.Model;
        (string Name, Dense Matrix, string Form)[] matrices =
        [
            ("plant-A", a, plant), ("plant-B", b, plant), ("plant-C", c, plant), ("plant-D", d, plant),
            ("controller-A1", controllers[0].A, controller), ("controller-B1", controllers[0].B, controller),
            ("controller-A2", controllers[1].A, controller), ("controller-B2", controllers[1].B, controller),
            ("controller-C", controllers[0].C, controller), ("closed-A1", states[0], closed), ("closed-A2", states[1], closed),
        ];
        return matrices.Select(each => MatrixMarket.File($"{loop.Name}-{each.Name}.mtx", each.Matrix, each.Form));
    }
}
