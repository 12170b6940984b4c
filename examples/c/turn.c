/* A turning circle of the exported VecTwin model.
 *
 *     shipgen identify vectwin
 *     shipgen export build/vectwin --format c -o build/c
 *     cc -O2 -Ibuild/c examples/c/turn.c build/c/vectwin.c -lm -o build/turn && build/turn
 */
#include <stdio.h>

#include "vectwin.h"

int main(void)
{
    const double degree = 3.14159265358979 / 180;
    const double order[VECTWIN_NU] = {10, 25 * degree, 25 * degree};
    const double env[4] = {1.0, 90 * degree, 0, 0}; /* 1 m/s of wind from the east, and no current */
    double control[VECTWIN_NU] = {10, 0, 0};
    double delayed[VECTWIN_NU];
    vectwin_delay_line lines[VECTWIN_NU] = {0};
    double state[6] = {0, 0, 0, 0.4, 0, 0};

    puts("t,x,y,psi,in_range");
    for (int second = 1; second <= 120; second++) {
        vectwin_delay(lines, order, 1.0, delayed);
        vectwin_actuate(control, delayed, 1.0);
        vectwin_step(state, control, env, 1.0);
        printf("%d,%.3f,%.3f,%.4f,%d\n", second, state[0], state[1], state[2], vectwin_in_range(state, control, env));
    }
    return 0;
}
