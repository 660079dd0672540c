/* Stands in for MATLAB's header: the part of its published interface that the gateway may use. */
#include <stddef.h>

typedef struct mxArray_tag mxArray;
typedef size_t mwSize, mwIndex;
typedef enum { mxREAL, mxCOMPLEX } mxComplexity;
typedef enum { mxUINT8_CLASS = 9, mxUINT64_CLASS = 15 } mxClassID;

extern "C" {
void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]);
mxArray *mexCallMATLABWithTrap(int nlhs, mxArray *plhs[], int nrhs, mxArray *prhs[], const char *name);
void mexLock(void);
void *mxCalloc(size_t n, size_t size);
mxArray *mxCreateDoubleMatrix(mwSize rows, mwSize cols, mxComplexity complexity);
mxArray *mxCreateDoubleScalar(double value);
mxArray *mxCreateNumericMatrix(mwSize rows, mwSize cols, mxClassID type, mxComplexity complexity);
mxArray *mxCreateString(const char *text);
void mxDestroyArray(mxArray *a);
mxArray *mxGetCell(const mxArray *a, mwIndex i);
void *mxGetData(const mxArray *a);
double *mxGetPr(const mxArray *a);
int mxGetString(const mxArray *a, char *text, mwSize capacity);
size_t mxGetM(const mxArray *a), mxGetN(const mxArray *a), mxGetNumberOfElements(const mxArray *a);
bool mxIsCell(const mxArray *a), mxIsChar(const mxArray *a), mxIsComplex(const mxArray *a), mxIsDouble(const mxArray *a);
bool mxIsLogical(const mxArray *a), mxIsSparse(const mxArray *a), mxIsUint8(const mxArray *a), mxIsUint64(const mxArray *a);
}
