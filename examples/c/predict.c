/* A docking predictor: reads fixes, headings and orders, and prints the track of the next half minute.
 *
 *     shipgen identify vectwin
 *     shipgen export build/vectwin --format c -o build/c
 *     cc -O2 -Ibuild/c examples/c/predict.c build/c/vectwin.c -lm -o build/predict && build/predict < readings.txt
 *
 * A line of input is "t x y psi n delta_s delta_p" in SI units, with nan for what was not measured at that time.
 * Each gives a line of output: t, the current's speed and direction, and x and y at every five seconds from now.
 */
#include <math.h>
#include <stdio.h>

#include "vectwin.h"

#define POINTS 7

int main(void)
{
    static vectwin_estimator estimator;
    double t, before = NAN, measured[6] = {0, 0, 0, NAN, NAN, NAN}, orders[POINTS][VECTWIN_NU], track[POINTS][6];
    double *const now = orders[0];

    vectwin_estimator_init(&estimator, NULL);
    while (scanf("%lf %lf %lf %lf %lf %lf %lf", &t, measured, measured + 1, measured + 2, now, now + 1, now + 2) == 7) {
        vectwin_estimator_update(&estimator, isnan(before) ? 0 : t - before, measured, now, NULL);
        if (isfinite(t))
            before = t;

        for (int i = 1; i < POINTS; i++) /* as if the levers stayed where they are */
            for (int c = 0; c < VECTWIN_NU; c++)
                orders[i][c] = now[c];
        vectwin_estimator_forecast(&estimator, POINTS, &orders[0][0], NULL, 5.0, &track[0][0]);

        printf("%.2f %.3f %.3f", t, estimator.current[0], estimator.current[1]);
        for (int i = 0; i < POINTS; i++)
            printf(" %.3f %.3f", track[i][0], track[i][1]);
        putchar('\n');
    }
    return 0;
}
