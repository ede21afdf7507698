/* fjit's functions read and write CVODE's own arrays, so each callback is one line. */
#include "integrate.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { MOST_STEPS = 100000 };

static int call_rates(double t, N_Vector y, N_Vector rates, void *p) {
    (void)t;
    ((const problem *)p)->rates(NV_DATA_S(y), NV_DATA_S(rates));
    return 0;
}

static int call_jacobian(double t, N_Vector y, N_Vector rates, SUNMatrix jacobian, void *p,
                         N_Vector spare1, N_Vector spare2, N_Vector spare3) {
    (void)t, (void)rates, (void)spare1, (void)spare2, (void)spare3;
    ((const problem *)p)->jacobian(NV_DATA_S(y), SM_DATA_D(jacobian));
    return 0;
}

bool integrate(problem p, double *y) {
    SUNContext context;
    if (SUNContext_Create(0, &context) != 0)
        return false;
    sunindextype count = (sunindextype)p.count;
    N_Vector state = N_VMake_Serial(count, y, context);
    SUNMatrix matrix = SUNDenseMatrix(count, count, context);
    SUNLinearSolver solver = state && matrix ? SUNLinSol_Dense(state, matrix, context) : NULL;
    void *cvode = CVodeCreate(CV_BDF, context);
    double reached;
    bool solved = solver && cvode && CVodeInit(cvode, call_rates, 0, state) == 0 &&
                  CVodeSetUserData(cvode, &p) == 0 &&
                  CVodeSStolerances(cvode, p.relative_tolerance, p.absolute_tolerance) == 0 &&
                  CVodeSetMaxNumSteps(cvode, MOST_STEPS) == 0 &&
                  CVodeSetLinearSolver(cvode, solver, matrix) == 0 &&
                  CVodeSetJacFn(cvode, call_jacobian) == 0 &&
                  CVode(cvode, p.end, state, &reached, CV_NORMAL) == 0;
    CVodeFree(&cvode);
    SUNLinSolFree(solver);
    SUNMatDestroy(matrix);
    N_VDestroy(state);
    SUNContext_Free(&context);
    return solved;
}
